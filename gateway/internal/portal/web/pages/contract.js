import { get, isOperator, segment } from '../kit/api.js';
import { foot, h, link, notice } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { badge, booking, instant, money, signed, tradeLink, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { panel } from '../kit/panel.js';
import { facts, figure, table, text } from '../kit/table.js';
import { dealt, termsColumns, termsFacts } from '../kit/terms.js';

export const contractLink = id => id && link(id, 'contract', { id });
export const accountOf = held => booking({ ...held, account: `${held.member}/${held.account}` });

const relatives = () => [
  text('Contract', c => contractLink(c.contract_id)), text('Trade', c => tradeLink(c.clearing_id)), text('Account', accountOf), text('Side', 'side'),
  termsColumns(), text('Status', c => badge(c.status)),
];

// actLink leads to the page of the act by which a contract was born or ended.
function actLink({ how, reference = '', date }, { member, clearing_id: trade }) {
  const name = reference.split(' ').at(-1);
  return {
    novation: () => link(`Trade ${trade}`, 'trade', { id: trade }),
    compression: () => date && link(words(reference), 'compression', { date, number: name, member: isOperator() && member }),
    auction: () => link(words(reference), 'auction', { id: name }),
    transfer: () => name ? link(`Transfer ${name}`, 'transfer', { id: name }) : link('Transfers', 'transfers'),
    porting: () => link('Defaults', 'defaults'),
    'mandatory swap': () => link('Settlement', 'settlement'),
  }[how]?.();
}

const told = (passage, held) => [notice(passage.text), foot(h('span', {}, `${instant(passage.at)} London`), actLink(passage, held))];

export async function contract({ id = '' }) {
  const path = `contracts/${segment(id)}/lineage`, load = () => get(path, { limit: 1 }), first = await load();
  const cameFrom = ({ born, contract: held }) => told(born, held);
  return [
    panel(first.contract.contract_id, load, showContract, { half: true }),
    panel('Terms', load, ({ contract: { terms } }) => facts(termsFacts(terms)), { half: true }),
    first.came_from.length > 0
      ? list('What it came from', { path, field: 'came_from', columns: relatives(), above: cameFrom })
      : panel('What it came from', load, cameFrom),
    panel('What became of it', load, ({ ended, became, contract: held }) => ended
      ? [told(ended, held), became.length > 0 && table(relatives(), became)]
      : foot('It is still open.'), { tools: first.became.length > 0 && exportAll(path, 'became') }),
    panel('Corrections since it ended', load, ({ contract: held }) => table([
      text('Correction', made => link(made.correction, 'correction', { id: made.correction })), figure('Price', 'price'), figure('Difference', made => money(made.difference)),
    ], held.corrections), { onlyIf: ({ contract: held }) => held.corrections?.length > 0 }),
  ];
}

const showContract = ({ contract: held }) => facts([
  ['Status', badge(held.status)], ['Account', accountOf(held)], ['Side', `${held.member} ${dealt(held.side, held.terms)}`], ['UTI', held.uti],
  ['Trade', tradeLink(held.clearing_id)], ['Source', held.source], ['Trade ID', held.trade_id], ["Member's reference", held.reference],
  ['Value', held.valuation ? `${money(held.valuation.value)}, as of ${held.valuation.as_of}` : held.unvalued?.text],
  ['Variation margin so far', money(held.mark)], ['Settlement amount, USD', held.settlement_amount !== null && signed(held.settlement_amount)],
]);
