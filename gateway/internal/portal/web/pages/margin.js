import { accountNames, firstHouseAccount, get, isOperator, splitAccount } from '../kit/api.js';
import { bars, lines } from '../kit/chart.js';
import { action } from '../kit/dialog.js';
import { empty, notice } from '../kit/dom.js';
import { choice, filters, needed, reason } from '../kit/form.js';
import { compact, instant, signed } from '../kit/format.js';
import { card, panel } from '../kit/panel.js';
import { dollars, figure, table, text } from '../kit/table.js';

// parts names the pieces of initial margin, in the order in which they add up.
export const parts = Object.entries({
  core: 'Core: expected shortfall', credit: 'Credit', liquidity: 'Liquidity', sovereign: 'Sovereign', settlement: 'Settlement management',
  completion: 'Completion', default_fund: 'Default fund', additional: 'Additional', total: 'Initial margin',
}).map(([field, name]) => ({ field, name, isTotal: field === 'total' }));

export async function margin(parameters) {
  const names = await accountNames(), account = parameters.account ?? firstHouseAccount(names);
  if (!account) return card('Margin', empty('The house has no accounts yet.'));
  const explained = await get('margin', { account, distribution: true });
  return [
    filters('margin', choice('account', 'Account', names, account)),
    explained.unvalued && notice(explained.unvalued.text, 'warn'),
    card(`Initial margin on the market of ${explained.as_of ?? 'no date'}`,
      table([text('Part', 'name'), dollars('USD', part => explained.margin[part.field])], parts), { half: true, tools: isOperator() && setAdditional(account, explained.etag) }),
    panel('History', () => get('runs', { limit: 70 }), ({ runs }) => history(runs.toReversed(), account), { half: true }),
    explained.portfolios.map(portfolio),
    explained.proxies.length > 0 && card('Stand-ins for missing data', table([text('Proxy', proxy => proxy)], explained.proxies)),
  ];
}

function history(runs, account) {
  const of = field => runs.map(run => Number(run.positions.find(position => position.account === account)?.[field] ?? 0));
  return lines('USD, after each run', runs.map(run => instant(run.at).slice(5, 16)),
    [{ name: 'Initial margin', values: of('initial_margin') }, { name: 'Unpaid loss', values: of('unpaid_loss') }]);
}

function portfolio(p) {
  const name = [p.category === 'deliverable' ? 'Deliverables' : 'Non-deliverables', p.sub_account].filter(Boolean).join(' · ');
  return [
    card(`${name}: scenario losses`, histogram(p), { half: true }),
    card(`${name}: worst scenarios`, table([text('Five days to', 'date'), dollars('Loss, USD', 'loss')], p.worst, 'There is no loss in any scenario.'), { half: true }),
    card(`${name}: by pair`, table([text('Pair', 'pair'), figure('Part of core margin, USD', pair => signed(pair.core))], p.pairs, 'Nothing is held.'), { half: true }),
    card(`${name}: by currency, in USD`, table([
      text('Currency', 'currency'), figure('Delta', c => signed(c.delta)), dollars('Liquidity', 'liquidity'), dollars('Sovereign', 'sovereign'), dollars('Settlement', 'settlement'),
    ], p.currencies, 'Nothing is held.'), { half: true }),
  ];
}

// histogram counts scenarios by loss, and marks the bins that set the margin.
function histogram({ distribution = [], worst }) {
  const bins = 45, losses = distribution.map(scenario => Number(scenario.loss));
  const least = Math.min(...losses), width = (Math.max(...losses) - least) / bins;
  if (!(width > 0)) return empty('No scenario moves this portfolio.');
  const binOf = loss => Math.min(bins - 1, Math.floor((loss - least) / width)), counts = Array(bins).fill(0);
  for (const loss of losses) counts[binOf(loss)]++;
  const tail = binOf(Number(worst.at(-1).loss));
  return bars('Scenarios by loss in USD; a gain is negative',
    counts.map((value, i) => ({ label: compact(least + (i + 0.5) * width), value, series: i >= tail ? 2 : 0 })), { legend: [[2, 'Holds the worst']], mostLabels: 7 });
}

const setAdditional = (account, etag) => action('Set additional margin', () => ({
  etag, about: `Replaces what is asked of ${account}. Zero removes it. The member reads the reason.`, fields: [needed('amount', 'Amount, USD'), reason()],
}), (values, send) => send('margin/additional', { ...splitAccount(account), ...values }).then(() => dispatchEvent(new Event('hashchange'))));
