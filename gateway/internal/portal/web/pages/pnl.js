import { get, isOperator, memberCodes } from '../kit/api.js';
import { foot, h, link } from '../kit/dom.js';
import { choice, filters, input } from '../kit/form.js';
import { badge, signed, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { figure, text } from '../kit/table.js';
import { exportReport, readPage } from './reports.js';

const causes = ['new_trade', 'spot', 'rates', 'volatility', 'time', 'events', 'unattributed'];
const daily = ['variation_margin', 'price_alignment'];
// Few contracts have any of these on one day, so they share a cell.
const occasional = [
  'variation_returned', 'settlement_amount', 'termination_amount', 'correction', 'premium', 'premium_margin', 'delivered', 'base_delivered', 'quote_delivered',
  'fee_usd', 'fees_paid', 'auction_price',
];
const markMoves = ['carried_in', 'variation_margin', 'variation_returned', 'variation_retained', 'carried_out'];
const headings = { fee_usd: 'Fee accrued', base_delivered: 'Delivered', quote_delivered: 'Delivered', premium_margin: 'Margin on premium' };
const headingOf = name => headings[name] ?? words(name);

function currencyOf(row, name) {
  const [base, quote] = row.pair?.split('/') ?? [];
  return { base_delivered: base, quote_delivered: quote, premium: row.premium_currency, premium_margin: row.premium_currency, fee_usd: 'USD' }[name] || row.currency;
}

const column = name => figure(headingOf(name), row => signed(row[name], row.currency));
const nonZero = (names, rows) => names.filter(name => rows.some(row => Number(row[name] ?? 0) !== 0));
const lines = (names, row) => nonZero(names, [row]).map(name =>
  h('div', {}, `${headingOf(name)} ${currencyOf(row, name)} `, signed(row[name], currencyOf(row, name))));
const causeColumns = rows => [...causes.filter(name => name !== 'unattributed' || nonZero([name], rows).length > 0), 'change_in_value'].map(column);
const accountOf = row => `${row.member}/${row.account}`;

export async function pnl({ view = 'payments', ...asked }) {
  const { dates } = await get('reports'), scope = { ...asked, date: asked.date ?? dates[1] ?? dates[0] };
  const { pair, contract, ...accounts } = scope, byCause = view === 'causes';
  const account = text('Account', row => link(accountOf(row), 'pnl', { ...scope, view, account: accountOf(row) }));
  const report = (name, narrowed) => ({ path: `reports/${name}`, field: 'rows', filters: narrowed, cursor: 'offset', load: readPage, exporter: exportReport(name, narrowed) });
  const totals = () => ({ ...report('pnl-by-account', accounts), size: 20, empty: 'No contract was open on this day.' });
  return [
    filters('pnl', [
      input('date', 'Business date', { type: 'date', value: scope.date }), isOperator() && choice('member', 'Member', ['', ...await memberCodes()], scope.member),
      input('account', 'Account', { value: scope.account }), input('pair', 'Contracts in pair', { value: pair }), input('contract', 'Contract', { value: contract }),
      choice('view', 'Show each contract’s', ['payments', 'causes', 'marks'], view),
    ]),
    list('Payments by account, positive if the member receives', {
      ...totals(),
      columns: ({ rows }) => [account, text('Currency', 'currency'), ...[...daily, ...nonZero(occasional, rows)].map(column)],
      below: ({ date, final }) => foot(badge(final ? 'Final' : 'So far'), h('span', {}, date),
        h('span', {}, final ? 'These are the ledger’s sums for the day. Accrued fees reach it with the month’s invoice.' : 'Variation margin and the causes come with the end of day.')),
    }),
    list('Why the value changed', {
      ...totals(), rows: ({ rows }) => rows.filter(row => nonZero(causes, [row]).length > 0), onlyIf: ({ final, rows }) => final && rows.length > 0, empty: 'No value changed.',
      columns: ({ rows }) => [account, text('Currency', 'currency'), ...causeColumns(rows)],
      below: () => foot('Events are what a fixing, an exercise, a cancellation, a compression or a new date did, beyond the market’s moves.'),
    }),
    list('Contracts', {
      ...report('daily-pnl', scope), empty: 'No contract that matches was open on this day.',
      columns: ({ rows }) => [
        text('Contract', row => row.contract_id ? link(row.contract_id, 'contract', { id: row.contract_id }) : 'Whole account'),
        text('Account', accountOf), text('What', row => [row.side, row.product, row.pair].join(' ')), !byCause && text('Status', row => badge(row.status)),
        text('Currency', 'currency'), ...contractColumns(view, rows),
      ],
      below: ({ rows }) => [...new Set(rows.map(row => row.note))].filter(Boolean).map(note => foot(note)),
    }),
  ];
}

function contractColumns(view, rows) {
  if (view === 'causes') return causeColumns(rows);
  if (view === 'marks') return ['opening_mark', ...nonZero(markMoves, rows), 'closing_mark'].map(column);
  return [...daily.map(column), nonZero(occasional, rows).length > 0 && figure('Other', row => lines(occasional, row))];
}
