import { get, Refusal, replaceSecret, segment } from '../kit/api.js';
import { action, entrust } from '../kit/dialog.js';
import { foot, h } from '../kit/dom.js';
import { panel } from '../kit/panel.js';
import { facts } from '../kit/table.js';

const pathOf = code => `parties/${segment(code)}/fix-secret`;

export const secretsPanel = code => panel(`Secrets of ${code}`, () => get(pathOf(code)), ({ party, separate }) => [
  facts([["The party's secret", 'Has every right, and names no person'], ['FIX password', separate ? 'A secret for FIX alone' : "The party's secret"]]),
  foot(newSecret(party, separate), newFIXSecret(party), separate && withdrawFIXSecret(party)),
]);

// renewal is an action that replaces a secret, and shows the new one.
const renewal = (label, title, about, replace) => action(label, () => ({ about, grave: true, keyless: true }), async (_, send) => {
  const secret = await replace(send).catch(error => {
    if (error instanceof Refusal && error.status < 500) throw error;
    throw new Error(`${error.message} The secret may have been replaced all the same, so stay signed in and press ${label} again.`);
  });
  entrust(title, ['It is shown only this once.', h('pre', {}, secret)]);
  return 'The secret has been replaced.';
});

const newSecret = (code, separate) => renewal('New secret', `${code}'s new secret`,
  `${code}'s present secret stops working at once, for ${separate ? '' : 'FIX, '}the API and the portal. Its users' tokens and passwords stay.`, send => replaceSecret(code, send));

const newFIXSecret = code => renewal('New FIX secret', `${code}'s new FIX secret`,
  `${code}'s FIX session is logged out at once, and only the new secret will log it on.`, async send => (await send(pathOf(code))).secret);

const withdrawFIXSecret = code => action('Withdraw the FIX secret', () => ({
  about: `${code}'s FIX session is logged out at once, and the party's secret is its password again.`, grave: true,
}), (_, send) => send(pathOf(code), undefined, 'DELETE'));
