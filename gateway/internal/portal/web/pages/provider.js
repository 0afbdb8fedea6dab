import { get, isOperator, ownCode, segment } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { empty, foot, notice } from '../kit/dom.js';
import { exportShown } from '../kit/export.js';
import { check, filters, input, needed } from '../kit/form.js';
import { panel } from '../kit/panel.js';
import { rights } from '../kit/rights.js';
import { actions, facts, prose, table, text } from '../kit/table.js';

const pathOf = party => `parties/${segment(party)}/provider`;
const wordsIn = (typed = '') => typed.split(/[\s,]+/).filter(Boolean);

export function provider({ code = ownCode() }) {
  const load = () => get(pathOf(code));
  return [
    isOperator() && filters('provider', needed('code', 'Party', { value: code })),
    panel('Identity provider', load, showProvider),
    panel('Rights by group', load, showGroups, { onlyIf: p => Boolean(p.issuer), tools: exportShown() }),
    panel('Removed, and kept out', load, showBarred, { onlyIf: p => p.barred.length > 0, tools: exportShown() }),
  ];
}

function showProvider(p) {
  return [
    !p.redirect_uri && notice('The house has no portal_url under [listen] in novate.toml, so nobody can sign in through a provider.', 'warn'),
    !p.issuer && empty(`${p.party} has no provider. Register the house at your provider with this redirect address, and give an operator the issuer and the client ID.`),
    facts([
      ['Issuer', p.issuer], ['Client ID', p.client_id], ['Client', p.issuer && (p.confidential ? 'Confidential' : 'Public')], ['Groups claim', p.groups_claim],
      ['Further scopes', p.scopes?.join(' ')], ['Further hosts', p.hosts?.join(' ')], ['Redirect address', p.redirect_uri],
    ]),
    (isOperator() || p.issuer) && foot(isOperator() && set(p), p.issuer && remove(p)),
  ];
}

const ending = 'Everyone who has signed in through it is signed out at once, and their tokens are revoked.';

const set = p => action(p.issuer ? 'Change the provider' : 'Set a provider', () => ({
  etag: p.etag, about: ['The house will contact the issuer and any further hosts.', p.issuer && ending],
  fields: [
    needed('issuer', 'Issuer, as https://login.example.com', { value: p.issuer }), needed('client_id', 'Client ID', { value: p.client_id }),
    needed('groups_claim', 'Groups claim', { value: p.groups_claim ?? 'groups' }), input('scopes', 'Further scopes', { value: p.scopes?.join(' ') }),
    input('hosts', 'Further hosts, if its endpoints are elsewhere', { value: p.hosts?.join(' ') }),
    check('confidential', "The client has a secret, which is in the house's folder", p.confidential ?? false),
  ],
}), (values, send) => send(pathOf(p.party), { ...values, scopes: wordsIn(values.scopes), hosts: wordsIn(values.hosts) }, 'PUT'));

const remove = p => action('Remove the provider', () => ({ etag: p.etag, about: ending, grave: true }), (_, send) => send(pathOf(p.party), undefined, 'DELETE'));

function showGroups(p) {
  const give = (send, group, given) => send(`${pathOf(p.party)}/groups`, { groups: { [group]: given } }, 'PATCH');
  const edit = (label, group) => action(label, () => ({
    etag: p.etag, title: group ? `Change ${group}` : label, about: 'It takes effect at once for those who were in the group when they last signed in.',
    fields: [
      !group && needed('group', 'Group, as the provider names it'),
      Object.entries(rights).map(([right, meaning]) => check(right, `${right}: ${meaning}`, p.groups[group]?.includes(right) ?? false)),
    ],
  }), (values, send) => {
    const given = Object.keys(rights).filter(right => values[right]);
    if (given.length === 0) throw new Error('Tick at least one right.');
    if (!group && Object.hasOwn(p.groups, values.group)) throw new Error(`${values.group} has rights already. Change them in its row.`);
    return give(send, group ?? values.group, given);
  });
  const drop = group => action('Remove', () => ({ etag: p.etag, title: `Remove ${group}`, about: 'Whoever is left with no right is signed out at once.', grave: true }), (_, send) => give(send, group, []));
  return [
    table([prose('Group', group => group), text('Rights', group => p.groups[group].join(', ')), actions(group => [edit('Change', group), ' ', drop(group)])],
      Object.keys(p.groups), 'No group has a right, so nobody can sign in yet.'),
    foot(edit('Add a group')),
  ];
}

const showBarred = p => table([
  text('User', 'id'), prose('Name', 'name'), text('Email', 'email'),
  actions(user => action('Allow back', () => ({ title: `Allow ${user.name} back`, about: 'They can sign in again, with the rights that their groups give.' }),
    (_, send) => send(`${pathOf(p.party)}/barred/${user.id}`, undefined, 'DELETE'))),
], p.barred, 'Nobody is kept out.');
