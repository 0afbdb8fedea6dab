// Signing in through a party's own OpenID provider.
//
// The provider sends the browser back to the portal's front page, and this script passes the code on.
// That request is the portal's own, so it carries the SameSite=Strict cookie that the provider's redirect could not.
import { request } from './api.js';
import { ask } from './dialog.js';
import { button, h, notice } from './dom.js';
import { needed } from './form.js';

const remembered = 'provider-party';

// finish returns why a sign-in that has just come back has failed, if one has.
async function finish() {
  const { party, state, code, error, iss } = Object.fromEntries(new URLSearchParams(location.search));
  if (!party || !(code || error)) return null;
  history.replaceState(null, '', location.pathname);
  document.body.append(h('p', { class: 'sign-in', role: 'status' }, 'Signing in…'));
  try {
    await request('POST', 'login/provider/return', { body: { party, state, code, error, iss } });
  } catch (failure) {
    return failure.message;
  }
  localStorage.setItem(remembered, party);
  new BroadcastChannel('login').postMessage(null);
  return null;
}

// The frame waits for this, and then finds the login as it would after a reload.
let failure = await finish();

async function begin({ party }) {
  const { url, redirect_uri: back } = await request('POST', 'login/provider', { body: { party } }), { origin } = new URL(back);
  if (origin !== location.origin) throw new Error(`The provider would send you back to ${origin}. Open the portal there, and sign in.`);
  location.assign(url);
}

// providerSignIn is the provider's part of the sign-in page.
export function providerSignIn() {
  const why = failure;
  failure = null;
  return [why && notice(why, 'bad'), button("Use your firm's sign-in", () => ask({
    title: "Your firm's sign-in", verb: 'Continue', about: 'You will sign in at your own identity provider, and come back here.',
    fields: needed('party', 'Party code', { value: localStorage.getItem(remembered) }),
  }, begin))];
}
