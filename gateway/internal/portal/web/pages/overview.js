import { accountName as name, get, isOperator, sentence, session } from '../kit/api.js';
import { foot, h, link, notice } from '../kit/dom.js';
import { amount, gauge, number, signed, sum, tradeLink } from '../kit/format.js';
import { LIVE, panel } from '../kit/panel.js';
import { dollars, figure, prose, table, text, tiles } from '../kit/table.js';
import { heldClosePanel } from './closes.js';
import { callsPanel, heldBackPanel } from './collateral.js';
import { ratePanel, rejectionsPanel } from './connections.js';
import { fixingsDuePanel } from './fixings.js';
import { settlingNext } from './forecast.js';
import { roundingPanel } from './rounding.js';
import { toDoPanel } from './to-do.js';
import { reasonOf } from './trade.js';

export function overview() {
  const cover = panel(isOperator() ? 'Accounts by cover used, in USD' : 'Liabilities against cover, in USD', () => get('accounts'), showAccounts, { every: LIVE });
  const calls = callsPanel('Calls to pay', { outstanding: true });
  if (!isOperator()) return [toDoPanel(), cover, calls, heldBackPanel(), settlingNext(), rejections()];
  return [toDoPanel(), roundingPanel(), heldClosePanel(), !session.me.sandbox && lacking(), cover, ratePanel(), rejectionsPanel(), calls, fixingsDuePanel()];
}

function lacking() {
  return panel('What this house lacks', () => get('doctor'), ({ findings }) => [
    notice('This house is live. Put each line in novate.toml, or run it if it is a command, and start the house again.', 'warn'),
    table([text('Setting', 'setting'), prose('Risk', finding => sentence(finding.risk)), text('Line', finding => h('code', {}, finding.line))], findings, ''),
  ], { onlyIf: ({ findings }) => findings.length > 0 });
}

const usage = account => Math.max(account.liabilities, -account.cover, 0) / Math.max(0.01, account.cover);

function showAccounts({ accounts }) {
  const total = field => sum(accounts, account => account[field]);
  const held = accounts.filter(account => account.open_contracts > 0 || Number(account.collateral) !== 0);
  const short = accounts.filter(account => Number(account.headroom) < 0).length;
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

function rejections() {
  return panel('Latest rejections', () => get('trades', { status: 'REJECTED', limit: 5 }), ({ trades }) =>
    table([text('Clearing ID', trade => tradeLink(trade.clearing_id)), prose('Why', reasonOf)], trades, 'None of your recent trades was rejected.'),
  { every: 10_000, tools: link('All', 'trades', { status: 'REJECTED' }) });
}
