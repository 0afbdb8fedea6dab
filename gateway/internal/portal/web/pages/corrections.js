import { get, isOperator, segment } from '../kit/api.js';
import { link } from '../kit/dom.js';
import { instant, signed, words } from '../kit/format.js';
import { LIVE, pageSize, pager, panel } from '../kit/panel.js';
import { facts, figure, prose, table, text } from '../kit/table.js';
import { adjust, reverseContribution, reverseDeposit, reversePayIn } from './reversals.js';

export function corrections(parameters) {
  return panel('Corrections', () => get('corrections', { before: parameters.before, limit: 25 }), page => [
    table([
      text('Correction', c => link(c.id, 'correction', { id: c.id })), text('London time', c => instant(c.at)), text('By', 'by'),
      text('Kind', c => words(c.kind)), prose('What', 'summary'), prose('Reason', 'reason'),
    ], page.corrections, 'Nothing has been corrected.'),
    pager('corrections', parameters, 'before', page.next),
  ], { every: 2 * LIVE, tools: isOperator() && [reverseDeposit(), reversePayIn(), reverseContribution(), adjust()] });
}

export function correction(parameters) {
  const load = () => get(`corrections/${segment(parameters.id)}`, { after: parameters.after, limit: pageSize });
  return [
    panel(`Correction ${parameters.id}`, load, c => facts([
      ['Kind', words(c.kind)], ['Cites', c.cites], ['What', c.summary], ['Reason', c.reason], ['By', c.by], ['London time', instant(c.at)],
    ])),
    panel('Legs, positive if the purse receives', load, c => [
      table([
        text('Purse', leg => leg.purse ?? leg.account), text('Entry', leg => words(leg.entry)), text('Cites', 'cites'),
        text('Asset', 'asset'), figure('Amount', leg => signed(leg.amount, leg.asset)),
      ], c.legs, 'Nothing moved.'),
      pager('correction', parameters, 'after', c.next),
    ]),
  ];
}
