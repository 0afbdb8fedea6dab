import { get } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { link, query } from '../kit/dom.js';
import { check, choice, input, needed } from '../kit/form.js';
import { badge, booking, words } from '../kit/format.js';
import { pager, pageSize, panel } from '../kit/panel.js';
import { prose, table, text } from '../kit/table.js';

export const standing = party => badge(party.defaulter ? 'In default' : party.suspended ? 'Suspended' : 'Active');
const roles = ['member', 'branch', 'dealer', 'client', 'venue', 'source', 'operator'];

export function parties({ after }) {
  return panel('Parties', () => get('parties', { after, limit: pageSize }), page => [table([
    text('Code', party => link(party.code, 'party', { code: party.code })), prose('Name', 'name'), text('Role', party => words(party.role)), text('BIC', 'bic'),
    text('FIX', 'fix'), prose('Products, or clears through', party => party.products?.join(' ') ?? party.clearers?.map(booking).join(', ')), text('Standing', standing),
  ], page.parties.toSorted((a, b) => roles.indexOf(a.role) - roles.indexOf(b.role)), 'The house knows nobody.'), pager('parties', { after }, 'after', page.next)], { tools: [add(), load()] });
}

const add = () => action('Add a party', () => ({
  fields: [
    needed('code', 'Code'), input('name', 'Name'), choice('role', 'Role', roles), input('bic', 'BIC'), input('lei', 'LEI'),
    input('account', 'Clears through, as AAA/H, for a branch, dealer or client'), check('us', 'A US member or venue'), check('fcm', 'An FCM'),
  ],
}), ({ account, ...party }, send) => send('parties', { ...party, clearers: account && [{ account }] }));

const load = () => action('Load reference data', () => ({
  fields: [needed('file', 'A CSV file of parties, accounts, limits or collateral', { type: 'file' }), check('dry_run', 'Only count what would change', true),
    check('confirm', 'Its deposits are right, though far above the usual size')],
}), async ({ file, ...rest }, send) => {
  const loaded = await send('reference' + query(rest), file);
  return [
    `${loaded.changes.length} changes ${loaded.dry_run ? 'would be' : 'were'} made.`,
    loaded.ignored_columns && `These columns mean nothing to the house, and were ignored: ${loaded.ignored_columns.join(', ')}.`,
  ];
});
