// The pages of someone who has not signed in. Each calls enter with the login that it makes.
import { bearing, request } from './kit/api.js';
import { button, h, notice, svg } from './kit/dom.js';
import { input, needed, submitter } from './kit/form.js';
import { codeAttributes, hint, newPassword, newPasswordIn, showRecoveryCodes } from './kit/password.js';
import { providerSignIn } from './kit/provider.js';

const post = (path, body) => request('POST', `login/${path}`, { body });

function sheet({ title, why, verb, fields, others }, work) {
  const fault = h('div', {}, why && notice(why, 'warn'));
  return h('form', { class: 'column sign-in', onsubmit: submitter(fault, work) },
    h('h1', {}, title), fields, fault, h('button', { class: 'primary' }, verb), others);
}

function turn(from, to) {
  from.replaceWith(to);
  to.querySelector('input:not([readonly])').focus();
}

async function bySecret(party, secret) {
  const wrong = new Error('The party or its secret is wrong. With a password, give your email and code too.');
  if (!/^[ -~]+$/.test(secret)) throw wrong;
  const login = await request('GET', 'login', bearing(secret)).catch(error => { throw error.status === 401 ? wrong : error; });
  if (login.party !== party.toUpperCase()) throw wrong;
  return request('POST', 'login', bearing(secret));
}

function signIn({ party = '', email, secret = '', code }) {
  // A browser that has saved a party's code and secret puts the code in the email's field.
  if (!email?.includes('@') && !code) return bySecret(party, secret);
  if (!email || !code) throw new Error('A password needs both your email and a code. A secret or a token needs neither.');
  return post('password', { party, email, password: secret, code });
}

export function signInPage(why, enter) {
  const form = sheet({
    title: 'Sign in to Novate', verb: 'Sign in', why,
    fields: [
      needed('party', 'Party code', { autocomplete: 'organization' }),
      input('email', 'Email', { autocomplete: 'username', inputmode: 'email' }),
      needed('secret', 'Password, secret or token', { type: 'password', autocomplete: 'current-password' }),
      input('code', 'Code from your authenticator, or a recovery code', codeAttributes),
      hint("With a party's secret or a token, leave the email and the code empty."),
    ],
    others: [providerSignIn(), button('Lost your password or authenticator?', () => turn(form, recoveryPage(enter)))],
  }, async values => enter(await signIn(values)));
  return form;
}

function recoveryPage(enter) {
  const form = sheet({
    title: 'Recover your sign-in', verb: 'Continue',
    fields: [
      hint('Give a recovery code, and either your password or a code from your authenticator. If you cannot, ask your administrator for a reset.'),
      needed('party', 'Party code', { autocomplete: 'organization' }),
      needed('email', 'Email', { autocomplete: 'username', inputmode: 'email' }),
      needed('recovery_code', 'Recovery code', { spellcheck: 'false' }),
      input('password', 'Password, if you have it', { type: 'password', autocomplete: 'current-password' }),
      input('code', 'Or a code from your authenticator', codeAttributes),
    ],
    others: button('Go back', () => turn(form, signInPage(null, enter))),
  }, async ({ password, code, ...values }) => {
    // A browser may have filled in the very password that is no good.
    const { token } = await post('recovery', { ...values, ...code ? { code } : { password } });
    turn(form, await invitationPage(token, enter));
  });
  return form;
}

function qrCode(rows) {
  const margin = 4, side = rows.length + 2 * margin;
  const squares = rows.flatMap((row, y) => [...row].map((dark, x) => dark === '1' ? `M${x + margin} ${y + margin}h1v1h-1z` : ''));
  return svg('svg', { class: 'qr', viewBox: `0 0 ${side} ${side}`, role: 'img', 'aria-label': 'A QR code for your authenticator' }, svg('path', { d: squares.join('') }));
}

// takeInvitation returns the token of a link that has just been opened, and keeps it out of the browser's history.
export function takeInvitation() {
  const [, token] = location.hash.match(/^#\/invitation\?token=(.*)$/) ?? [];
  if (token !== undefined) history.replaceState(null, '', location.pathname);
  return token;
}

export async function invitationPage(token, enter) {
  const { party, name, email, seed, qr } = await post('invitation', { token });
  return sheet({
    title: 'Set up your sign-in', verb: 'Set up and sign in',
    fields: [
      h('p', {}, `This is for ${name}, whose party code is ${party}.`),
      input('email', 'Email', { value: email, readonly: true, autocomplete: 'username' }),
      newPassword(),
      hint('Scan this with an authenticator app, or type the key below into one.'), qrCode(qr), h('pre', { class: 'seed' }, seed.match(/.{4}/g).join(' ')),
      needed('code', 'The code that the app now shows', { ...codeAttributes, inputmode: 'numeric' }),
    ],
  }, async values => {
    const login = await post('invitation/accept', { token, seed, password: newPasswordIn(values), code: values.code });
    await enter(login).finally(() => showRecoveryCodes(login.recovery_codes));
  });
}
