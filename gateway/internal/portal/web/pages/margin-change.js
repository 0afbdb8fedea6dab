// The panels of the Margin page that say why margin changed.
import { get } from '../kit/api.js';
import { waterfall } from '../kit/chart.js';
import { empty, link, notice } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { counted, money, signed, sum, tradeLink, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { panel, SELDOM } from '../kit/panel.js';
import { figure, table, text } from '../kit/table.js';

// every is how often the page's panels ask again, in milliseconds.
export const every = 5000;

// sparingly lets panels share an answer, and keeps one for up to twenty times as long as it took. A large account's is slow, and others wait behind it.
export function sparingly(load) {
  let kept;
  function read(...question) {
    const key = JSON.stringify(question), began = performance.now();
    if (kept?.key === key && began < kept.until) return kept.answer;
    const mine = { key, until: Infinity };
    mine.answer = load(...question).then(answer => {
      mine.until = performance.now() + Math.min(SELDOM, 20 * (performance.now() - began));
      return answer;
    }, error => {
      mine.until = 0;
      throw error;
    });
    kept = mine;
    return mine.answer;
  }
  return Object.assign(read, { forget() { kept = null; } });
}

// changePanels takes the page's parameters, a test of whether any close has been kept by part, and the page's own sparingly.
export function changePanels(parameters, hasClose, share) {
  const { account, from, to, pair } = parameters, asked = { account, from, to };
  const ifClosed = async (path, filters) => from || to || await hasClose() ? get(path, filters) : null;
  const readChange = share(() => ifClosed('margin/change', asked)), readContracts = share(ifClosed);
  return [
    panel('Why margin changed', readChange, showCauses, { every, tools: exportAll('margin/change', 'causes', asked) }),
    panel('The change by pair, in USD', readChange, change => change && byPair(change, parameters),
      { every, onlyIf: change => change?.pairs.length > 0, tools: exportAll('margin/change', 'pairs', asked) }),
    list(pair ? `The change by contract: ${pair}` : 'The change by contract', {
      path: 'margin/change/contracts', field: 'contracts', filters: { ...asked, pair }, size: 10, every, columns: contractColumns,
      // The first panel says what is wrong with the question.
      load: async (path, filters) => await readChange().catch(() => null) ? readContracts(path, filters) : { contracts: [] },
      onlyIf: answer => answer.count > 0 || answer.count === 0 && Boolean(pair), empty: 'No contract in this pair came, ended or changed.',
      tools: pair && link('Every pair', 'margin', { ...parameters, pair: '' }),
      above: ({ count }) => count > 0 && empty(`${counted(count, 'contract')} came, ended or changed. The largest effect on core margin is first.`),
    }),
  ];
}

function showCauses(change) {
  if (!change) return empty('The house has kept no close by part yet. The first will be that of the next end of day.');
  const steps = change.causes.map(({ cause, amount, add_on: isAddOn }) => ({ label: words(cause) + (isAddOn ? ' add-on' : ''), value: amount }));
  return [
    change.unvalued && notice(change.unvalued.text, 'warn'),
    waterfall(`Initial margin of ${change.account}, in USD`, { label: `${change.from} close`, value: change.before }, steps,
      { label: change.to === 'now' ? 'Now' : `${change.to} close`, value: change.after }),
  ];
}

function byPair({ causes, pairs }, parameters) {
  const rows = [...Map.groupBy(pairs, part => part.pair)].map(([pair, parts]) => ({ pair, parts, total: sum(parts, part => part.amount) }))
    .sort((a, b) => Math.abs(b.total) - Math.abs(a.total));
  const name = ({ pair, isTotal }) => isTotal ? 'All' : pair ? link(pair, 'margin', { ...parameters, pair }) : 'Add-ons';
  const part = cause => row => signed(sum(row.parts.filter(each => each.cause === cause), each => each.amount));
  return table([
    text('Pair', name), causes.filter(({ add_on: isAddOn }) => !isAddOn).map(({ cause }) => figure(words(cause), part(cause))), figure('In all', row => signed(row.total)),
  ], [...rows, { isTotal: true, parts: pairs, total: sum(pairs, each => each.amount) }]);
}

const contractColumns = ({ contracts }) => [
  text('Contract', c => link(c.contract_id, 'contract', { id: c.contract_id })), text('Trade', c => tradeLink(c.clearing_id)),
  contracts.some(c => c.sub_account) && text('Sub-account', 'sub_account'), text('Cause', c => words(c.cause)), text('Event', c => words(c.event)),
  text('Terms', c => `${words(c.side.toLowerCase())} ${c.product} ${c.pair}`), figure('Amount', c => money({ currency: c.pair.slice(0, 3), amount: c.base_amount })),
  text('Settles', 'settlement_date'), figure('Margin, USD', c => signed(c.amount)),
];
