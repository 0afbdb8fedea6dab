import { get, request, segment } from '../kit/api.js';
import { action, entrust } from '../kit/dialog.js';
import { empty, foot, h } from '../kit/dom.js';
import { needed } from '../kit/form.js';
import { minute } from '../kit/format.js';
import { panel } from '../kit/panel.js';
import { codeAttributes, newPassword, newPasswordIn, showRecoveryCodes } from '../kit/password.js';
import { facts } from '../kit/table.js';

// No request here has an idempotency key, since the house keeps nothing that holds a password or a link.

const factors = () => [
  needed('password', 'Present password', { type: 'password', autocomplete: 'current-password' }),
  needed('code', 'Code from your authenticator, or a recovery code', codeAttributes),
];

const changePassword = () => action('Change password', () => ({ about: 'Your other logins will end. Your tokens go on working, so if someone may have passed for you, look through My tokens.', fields: [factors(), newPassword()] }), async values => {
  await request('POST', 'login/new-password', { body: { password: values.password, code: values.code, new_password: newPasswordIn(values) } });
  return 'Your password has changed.';
});

const newRecoveryCodes = () => action('New recovery codes', () => ({ about: 'Those that you have now will stop working.', fields: factors() }), async body => {
  showRecoveryCodes((await request('POST', 'login/recovery-codes', { body })).recovery_codes);
  return 'Your recovery codes have been replaced.';
});

export const password = () => panel('Password and authenticator', () => get('login/password'), state => ({
  password: () => [
    facts([['Recovery codes left', String(state.recovery_codes_left)], ['A new authenticator', 'Sign out, and choose "Lost your password or authenticator?"']]),
    foot(changePassword(), newRecoveryCodes()),
  ],
  provider: () => empty("You sign in at your firm's own provider, and have no password here."),
  none: () => empty('You have signed in with a secret or a token, and have no password. An administrator can invite you to choose one.'),
})[state.method]());

// invitation is an administrator's action on a user: an invitation or, for one who has a password, a reset.
export function invitation(user) {
  const path = `users/${segment(user.id)}`;
  let resets;
  return action('Invite or reset', async () => {
    const state = await get(`${path}/sign-in`);
    resets = state.method === 'password';
    return {
      title: resets ? `Reset ${user.name}'s sign-in` : `Invite ${user.name}`, verb: resets ? 'Reset' : 'Invite', grave: resets,
      about: [
        resets && 'Their password, authenticator, recovery codes, tokens and logins stop working at once.',
        'They get a link with which to choose a password and set up an authenticator.',
        state.invited_until && `It replaces a link that is good until ${minute(state.invited_until)} London.`,
      ],
    };
  }, async () => {
    const made = await request('POST', `${path}/${resets ? 'reset' : 'invitation'}`);
    resets = false;
    if (made.warning) throw new Error(`Not sent: ${made.warning}.`);
    if (made.emailed) return `The link has been emailed to ${made.email}.`;
    entrust(`${user.name}'s link`, [`Give it to them, and to nobody else. It works once, until ${minute(made.expires)} London, and is shown only this once.`, h('pre', {}, made.link)]);
    return 'The invitation has been made.';
  });
}
