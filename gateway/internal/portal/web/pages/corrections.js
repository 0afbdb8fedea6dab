import { get, isOperator, segment } from '../kit/api.js';
import { link } from '../kit/dom.js';
import { instant, signed, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { card, LIVE } from '../kit/panel.js';
import { facts, figure, prose, text } from '../kit/table.js';
import { adjust, reverseContribution, reverseDeposit, reversePayIn } from './reversals.js';

export const corrections = () => list('Corrections', {
  path: 'corrections', cursor: 'before', size: 25, empty: 'Nothing has been corrected.', every: 2 * LIVE,
  tools: isOperator() && [reverseDeposit(), reversePayIn(), reverseContribution(), adjust()],
  columns: [
    text('Correction', c => link(c.id, 'correction', { id: c.id })), text('London time', c => instant(c.at)), text('By', 'by'),
    text('Kind', c => words(c.kind)), prose('What', 'summary'), prose('Reason', 'reason'),
  ],
});

export async function correction({ id = '' }) {
  const path = `corrections/${segment(id)}`, c = await get(path, { limit: 1 });
  return [
    card(`Correction ${c.id}`, facts([
      ['Kind', words(c.kind)], ['Cites', c.cites], ['What', c.summary], ['Reason', c.reason], ['By', c.by], ['London time', instant(c.at)],
    ])),
    list('Legs, positive if the purse receives', {
      path, field: 'legs', size: 200, empty: 'Nothing moved.',
      columns: [
        text('Purse', leg => leg.purse ?? leg.account), text('Entry', leg => words(leg.entry)), text('Cites', 'cites'),
        text('Asset', 'asset'), figure('Amount', leg => signed(leg.amount, leg.asset)),
      ],
    }),
  ];
}
