import { get, isOperator, ownCode, segment } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, link } from '../kit/dom.js';
import { check, choice, filters, input, needed, someOf } from '../kit/form.js';
import { badge, minute, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { panel } from '../kit/panel.js';
import { rights } from '../kit/rights.js';
import { actions, facts, prose, text } from '../kit/table.js';
import { invitation } from './password.js';
import { secretsPanel } from './secrets.js';
import { expiryAfter, lifetime, showToken, tokensPanel } from './tokens.js';

const pathOf = id => `users/${segment(id)}`;
const standing = user => badge(user.removed ? 'Removed' : 'Active');

export function users(parameters) {
  const { show } = parameters, party = (parameters.party ?? ownCode()).toUpperCase();
  return [
    filters('users', [isOperator() && needed('party', 'Party', { value: party }), choice('show', 'Users', ['Present', 'Removed too'], show)]),
    list(`Users of ${party}`, {
      path: 'users', filters: { party, removed: show === 'Removed too' }, size: 200, tools: add(party),
      empty: `${party} has no user, so whoever holds its secret acts with every right and no name.`,
      columns: [
        text('User', one => link(one.id, 'user', { id: one.id })), prose('Name', 'name'), text('Email', 'email'), text('Rights', one => one.rights.join(', ')),
        text('Standing', standing), actions(manage),
      ],
    }),
    secretsPanel(party),
  ];
}

export async function user({ id = '' }) {
  const load = () => get(pathOf(id)), known = await load();
  return [
    panel(known.id, load, one => [facts([
      ['Name', one.name], ['Party', one.party], ['Email', one.email], ['Rights', one.rights.join(', ')], ['Provider', one.provider],
      ['Standing', standing(one)], ['Added, London', minute(one.added)], ['Removed', minute(one.removed)],
    ]), foot(manage(one))]),
    tokensPanel('Tokens', known.id),
  ];
}

const manage = one => !one.removed && [!one.provider && [change(one), invitation(one)], remove(one)];

const rightChecks = held => Object.entries(rights).map(([right, what]) => check(right, `${words(right)}: ${what}`, held.includes(right)));
const ticked = values => Object.keys(rights).filter(right => values[right]);

const mayDo = (party, values) => `${values.name} will act for ${party} with the rights: ${ticked(values).join(', ') || 'view'}.`;

const add = party => action('Add a user', () => ({
  title: `Add a user to ${party}`, verb: 'Add the user', keyless: true, about: 'A person needs no token: invite them afterwards, and they choose a password that nobody else sees.',
  fields: [needed('name', 'Name'), input('email', 'Email'), rightChecks(['view']), check('token', 'Make a token now, and show it to me'), lifetime()],
  will: values => mayDo(party, values),
}), async ({ name, email, token, days, ...values }, send) => {
  if (days && !token) throw new Error('Days are for a token. Tick "Make a token now", or leave them empty.');
  const body = { party, name, email, rights: ticked(values), no_token: !token, token_expires: expiryAfter(days) };
  const added = await send('users', body);
  if (added.token) showToken(`${added.name}'s token`, added.token, added.token_expires);
  return `${added.name} is the user ${added.id}.`;
});

const change = ({ id }) => action('Change', async () => {
  const { party, name, email, rights: held, etag } = await get(pathOf(id));
  return {
    title: `Change ${name}`, verb: 'Save', about: 'A user who loses a right must sign in again.', etag,
    fields: [needed('name', 'Name', { value: name }), input('email', 'Email', { value: email }), rightChecks(held)],
    will: values => mayDo(party, values),
  };
}, (values, send, changes) => {
  const { name, email, ...boxes } = someOf(changes);
  return send(pathOf(id), { name, email, rights: Object.keys(boxes).length > 0 ? ticked(values) : undefined }, 'PATCH');
});

const remove = one => action('Remove', () => ({
  title: `Remove ${one.name}`, verb: 'Remove the user', about: 'Their tokens and logins end at once, and this cannot be undone. The audit trail keeps their name.', grave: true,
}), async (_, send) => `${(await send(pathOf(one.id), undefined, 'DELETE')).name} is removed.`);
