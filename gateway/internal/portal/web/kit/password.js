// The parts that every form with a password shares.
import { entrust } from './dialog.js';
import { h } from './dom.js';
import { needed } from './form.js';

export const hint = text => h('p', { class: 'quiet' }, text);

export const codeAttributes = { autocomplete: 'one-time-code', spellcheck: 'false' };

export const newPassword = () => [
  needed('new_password', 'New password, of 12 characters or more', { type: 'password', autocomplete: 'new-password' }),
  needed('again', 'The new password again', { type: 'password', autocomplete: 'new-password' }),
];

export function newPasswordIn({ new_password: password, again }) {
  if (password !== again) throw new Error('The two new passwords differ.');
  return password;
}

export const showRecoveryCodes = codes => entrust('Your recovery codes', [
  'Each works once, in place of your password or your authenticator. Keep them apart from both. They are shown only this once.', h('pre', {}, codes.join('\n')),
]);
