import { segment } from '../kit/api.js';
import { action, entrust } from '../kit/dialog.js';
import { h } from '../kit/dom.js';
import { input, needed } from '../kit/form.js';
import { minute } from '../kit/format.js';
import { list } from '../kit/list.js';
import { actions, prose, text } from '../kit/table.js';

export const tokens = () => tokensPanel('Your tokens', undefined, make());

export const tokensPanel = (title, user, tools) => list(title, {
  path: 'tokens', filters: { user }, cursor: null, empty: 'There is no token. Programs and the command line need one.', tools,
  columns: [
    text('Token', 'id'), prose('Name', 'name'), text('Made, London', token => minute(token.made)), text('Expires', ending),
    text('Last used', token => minute(token.last_used) || 'Never'), actions(revoke),
  ],
});

const ending = token => token.expired ? h('span', { class: 'bad' }, `Expired ${minute(token.expires)}`) : minute(token.expires) || 'Never';

export const lifetime = () => input('days', 'Days until the token expires, if it should', { type: 'number', min: 1, max: 36500 });
export const expiryAfter = days => days && new Date(Date.now() + days * 86_400_000).toISOString();

export const showToken = (title, token, expires) => entrust(title, [
  `It is shown only this once, and ${expires ? `expires at ${minute(expires)} London` : 'never expires'}.`, h('pre', {}, token),
]);

const make = () => action('Make a token', () => ({ about: 'It acts as you, with your rights.', fields: [needed('name', 'Name, to know it by'), lifetime()], keyless: true }), async ({ name, days }, send) => {
  const made = await send('tokens', { name, expires: expiryAfter(days) });
  showToken(`Your token ${made.name}`, made.token, made.expires);
  return `${made.id} has been made.`;
});

const revoke = token => action('Revoke', () => ({
  title: `Revoke ${token.name}`, verb: 'Revoke the token', about: 'It stops working at once, and so does any login that was made with it.', grave: true,
}), async (_, send) => `${(await send(`tokens/${segment(token.id)}`, undefined, 'DELETE')).id} is revoked.`);
