import { link } from '../kit/dom.js';
import { badge, booking, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { prose, text } from '../kit/table.js';
import { addParty, loadReference, roles } from './onboarding.js';

export const standing = party => badge(party.defaulter ? 'In default' : party.suspended ? 'Suspended' : 'Active');

export const parties = () => list('Parties', {
  path: 'parties', size: 200, empty: 'The house knows nobody.', tools: [addParty(), loadReference()],
  rows: page => page.parties.toSorted((a, b) => roles.indexOf(a.role) - roles.indexOf(b.role)),
  columns: [
    text('Code', party => link(party.code, 'party', { code: party.code })), prose('Name', 'name'), text('Role', party => words(party.role)), text('BIC', 'bic'),
    text('FIX', 'fix'), prose('Products, or clears through', party => party.products?.join(' ') ?? party.clearers?.map(booking).join(', ')), text('Standing', standing),
  ],
});
