// What a transfer would move, and do to the accounts that the user may see.
import { foot, notice } from '../kit/dom.js';
import { counted, signed } from '../kit/format.js';
import { list } from '../kit/list.js';
import { dollars, figure, table, text } from '../kit/table.js';
import { termsColumns } from '../kit/terms.js';
import { sized } from './movements.js';

export const assetsInWords = assets => new Intl.ListFormat('en-GB').format(assets.map(sized));

export function summaryOf({ count, staying, collateral, sides }) {
  return [
    notice(`${counted(count, 'contract')} would move. ${collateral.length > 0 ? `So would ${assetsInWords(collateral)}.` : 'No collateral would.'}`),
    staying > 0 && notice(`${counted(staying, 'contract')} would stay behind, as too near the end or newer than the request.`, 'warn'),
    table([
      text('Account', 'account'), dollars('Margin now, USD', side => side.before.initial_margin), dollars('Margin afterwards', side => side.after.initial_margin),
      figure('Headroom now, USD', side => signed(side.before.headroom)), figure('Headroom afterwards', side => signed(side.after.headroom)),
    ], sides, ''),
    sides.flatMap(side => side.obstacles ?? []).map(obstacle => notice(`As things stand it would be rejected: ${obstacle.text}.`, 'warn')),
  ];
}

const ifAny = (contracts, heading, field) => contracts.some(contract => contract[field]) && text(heading, field);

export const contractsThatMove = (title, options) => list(title, {
  field: 'contracts', empty: 'No contract would move.',
  columns: ({ contracts }) => [
    text('Contract', contract => contract.replaces[0]), text('Side', 'side'), ...termsColumns(),
    ifAny(contracts, 'From sub-account', 'from_sub_account'), ifAny(contracts, 'To sub-account', 'sub_account'),
  ],
  below: ({ count }) => count > 0 && foot('The receiver takes the side shown, and the amounts are those that move.'),
  ...options,
});

// inDialog starts on the first page, which it reads before the dialog can be confirmed. read takes the parameters of a page.
export async function inDialog(read, options) {
  const title = 'The contracts', size = 10, first = await read({ limit: size });
  history.replaceState({ ...history.state, [title]: [] }, '');
  return [summaryOf(first), contractsThatMove(title, { size, load: (_, page) => page.after ? read(page) : first, ...options })].flat(2);
}
