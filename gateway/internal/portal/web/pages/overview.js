import { get, isOperator } from '../kit/api.js';
import { foot, h, link, notice } from '../kit/dom.js';
import { amount, gauge, money, number, signed, sum, tradeLink } from '../kit/format.js';
import { LIVE, panel } from '../kit/panel.js';
import { dollars, figure, prose, table, text, tiles } from '../kit/table.js';
import { callsPanel } from './collateral.js';
import { ratePanel, rejectionsPanel } from './connections.js';
import { fixingsDuePanel } from './fixings.js';
import { reasonOf } from './trade.js';

export function overview() {
  const cover = panel(isOperator() ? 'Accounts by cover used, in USD' : 'Liabilities against cover, in USD', () => get('accounts'), showAccounts, { every: LIVE });
  const calls = callsPanel('Calls to pay', { outstanding: true });
  if (isOperator()) return [cover, ratePanel(), rejectionsPanel(), calls, fixingsDuePanel()];
  return [cover, calls, nextPayments(), rejections()];
}

const usage = account => Number(account.liabilities) > 0 ? account.liabilities / Math.max(0.01, account.cover) : 0;

function showAccounts({ accounts }) {
  const total = field => sum(accounts, account => account[field]);
  const held = accounts.filter(account => account.open_contracts > 0 || Number(account.collateral) !== 0);
  const short = accounts.filter(account => Number(account.headroom) < 0).length;
  const name = account => `${account.member}/${account.account}`;
  const busy = held.toSorted((a, b) => usage(b) - usage(a)), shown = busy.slice(0, Math.max(12, short));
  return [
    tiles([
      ['Liabilities', amount(total('liabilities')), 'Initial margin and unpaid losses'],
      ['Collateral', amount(total('collateral')), 'After haircuts'],
      ['Tolerance used', amount(total('tolerance_used')), 'Called by the end of the day'],
      ['Open contracts', number(total('open_contracts'))],
      ['Accounts short', h('span', { class: short > 0 && 'bad' }, short), `Of ${accounts.length}; none offsets another`],
    ]),
    accounts.filter(account => account.unvalued).map(account => notice(`${name(account)}: ${account.unvalued.text}`, 'warn')),
    table([
      text('Account', account => link(name(account), 'margin', { account: name(account) })),
      figure('Contracts', account => number(account.open_contracts)),
      dollars('Initial margin', 'initial_margin'), dollars('Unpaid loss', 'unpaid_loss'), dollars('Collateral', 'collateral'),
      dollars('Tolerance', 'tolerance'), dollars('Buffer', 'buffer'), figure('Headroom', account => signed(account.headroom)),
      figure('Cover used', account => gauge(account.liabilities, account.cover)),
    ], isOperator() ? shown : busy, 'No account holds contracts or collateral.'),
    isOperator() && shown.length < busy.length && foot(`${busy.length - shown.length} more accounts use less of their cover.`, link('See each member', 'parties')),
  ];
}

// nextPayments lists the first two days on which anything settles.
function nextPayments() {
  async function load() {
    const [{ rungs }, { settlements }, { days }] = await Promise.all([get('ladder'), get('fixings/settlements'), get('funding')]);
    const byDate = Object.entries(Object.groupBy(settlements, fixed => fixed.settlement_date));
    const all = [
      ...days.flatMap(day => day.funding.filter(f => Number(f.outstanding) !== 0).map(f => ({ ...f, date: day.date, what: 'Delivery, netted' }))),
      ...rungs.filter(rung => Number(rung.amount) !== 0).map(rung => ({ ...rung, what: 'Delivery' })),
      ...byDate.map(([date, fixed]) => ({ date, currency: 'USD', amount: sum(fixed, f => f.net_settlement_amount), what: `${fixed.length} fixed, net of margin` })),
    ].sort((a, b) => a.date.localeCompare(b.date));
    const soonest = [...new Set(all.map(payment => payment.date))].slice(0, 2);
    return all.filter(payment => soonest.includes(payment.date));
  }
  return panel('Settling next', load, payments => table([
    text('Date', 'date'), text('What', 'what'), text('You', p => Number(p.amount) < 0 ? 'Pay' : 'Receive'),
    figure('Amount', p => money({ ...p, amount: String(p.amount).replace('-', '') })),
  ], payments, 'Nothing is due to settle.'), { half: true, tools: link('Settlement', 'settlement') });
}

function rejections() {
  return panel('Latest rejections', () => get('trades', { status: 'REJECTED', limit: 5 }), ({ trades }) =>
    table([text('Clearing ID', trade => tradeLink(trade.clearing_id)), prose('Why', reasonOf)], trades, 'None of your recent trades was rejected.'),
  { half: true, every: 10_000, tools: link('All', 'trades', { status: 'REJECTED' }) });
}
