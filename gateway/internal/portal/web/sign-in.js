// The page of someone who has not signed in.
import { bearing, request } from './kit/api.js';
import { h, notice } from './kit/dom.js';
import { needed, submitter } from './kit/form.js';

async function bySecret({ party, secret }) {
  const wrong = new Error('The party or its secret is wrong.');
  if (!/^[ -~]+$/.test(secret)) throw wrong;
  const login = await request('GET', 'login', bearing(secret)).catch(error => { throw error.status === 401 ? wrong : error; });
  if (login.party !== party.toUpperCase()) throw wrong;
  return request('POST', 'login', bearing(secret));
}

// signInPage calls enter with the login that it makes.
export function signInPage(why, enter) {
  const fault = h('div', {}, why && notice(why, 'warn'));
  const form = h('form', { class: 'column sign-in', onsubmit: submitter(fault, async values => enter(await bySecret(values))) },
    h('h1', {}, 'Sign in to Novate'),
    needed('party', 'Party code', { autocomplete: 'username' }),
    needed('secret', 'Secret', { type: 'password', autocomplete: 'current-password' }),
    fault, h('button', { class: 'primary' }, 'Sign in'));
  return form;
}
