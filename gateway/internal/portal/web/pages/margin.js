import { accountNames, firstHouseAccount, get, isOperator, splitAccount } from '../kit/api.js';
import { bars, lines } from '../kit/chart.js';
import { action } from '../kit/dialog.js';
import { empty, link, notice } from '../kit/dom.js';
import { exportShown } from '../kit/export.js';
import { amountField } from '../kit/fields.js';
import { choice, filters, input, needed, reason } from '../kit/form.js';
import { amount, compact, instant, minute, number, signed } from '../kit/format.js';
import { list } from '../kit/list.js';
import { card, panel } from '../kit/panel.js';
import { dollars, facts, figure, prose, table, text } from '../kit/table.js';
import { changePanels, every, sparingly } from './margin-change.js';

// parts names the pieces of initial margin, in the order in which they add up.
export const parts = Object.entries({
  core: 'Core: expected shortfall', credit: 'Credit', liquidity: 'Liquidity', sovereign: 'Sovereign', settlement: 'Settlement management',
  completion: 'Completion', default_fund: 'Default fund', additional: 'Additional', total: 'Initial margin',
}).map(([field, name]) => ({ field, name, isTotal: field === 'total' }));

// partColumns are for rows that each have margin by part. Of gives a row's, or nothing if its run kept only the total.
export const partColumns = of => parts.filter(part => !part.isTotal).map(({ field, name }) => dollars(name.replace(/(:| management).*/, ''), row => of(row)?.[field]));

const categories = { 'non-deliverable': 'Non-deliverables', deliverable: 'Deliverables' };

export async function margin(given) {
  const names = await accountNames(), account = given.account ?? firstHouseAccount(names), parameters = { ...given, account };
  if (!account) return card('Margin', empty('The house has no accounts yet.'));
  const readers = [], share = load => readers[readers.push(sparingly(load)) - 1], forget = () => readers.forEach(reader => reader.forget());
  const explained = share(() => get('margin', { account, distribution: true })), history = share(() => get('runs', { account, limit: 70 }));
  // A panel compares each answer with the last, which is slow with every scenario in it.
  const summary = () => explained().then(e => ({ ...e, portfolios: e.portfolios.map(p => ({ ...p, distribution: null })) }));
  const hasClose = async () => (await history()).runs.some(run => run.occasion === 'end of day' && run.margins);
  return [
    filters('margin', [
      choice('account', 'Account', names, account), input('from', 'From the close of', { type: 'date', value: given.from }),
      input('to', 'To the close of, if not now', { type: 'date', value: given.to }),
    ]),
    panel('Initial margin now', summary, showMargin, { half: true, every, tools: [isOperator() && [setAdditional(account, forget), setGrade(account, forget)], exportShown()] }),
    panel('History', history, ({ runs }) => showHistory(runs.toReversed()), { half: true, every }),
    changePanels(parameters, hasClose, share),
    closes(account, share(get)),
    list('Portfolios, in USD', {
      load: summary, field: 'portfolios', path: 'margin', filters: { account }, cursor: null, size: 10, every, onlyIf: e => e.portfolios.some(p => p.sub_account),
      columns: [
        text('Sub-account', p => link(p.sub_account, 'margin', { ...parameters, sub_account: p.sub_account })), text('Holds', p => categories[p.category]),
        dollars('Core', 'core'), dollars('Completion', 'completion'),
      ],
    }),
    Object.keys(categories).map(category => portfolio(category, given.sub_account, explained)),
    panel('Stand-ins for missing data', summary, e => table([prose('Proxy', proxy => proxy)], e.proxies), { every, onlyIf: e => e.proxies.length > 0 }),
  ];
}

function showMargin(e) {
  const times = multiplier => `× ${Number(multiplier.toFixed(4))}`;
  return [
    e.unvalued && notice(e.unvalued.text, 'warn'),
    table([text('Part', 'name'), dollars('USD', part => e.margin[part.field])], parts),
    facts([
      ['Market of', e.as_of], ['Open contracts', number(e.open_contracts)],
      ['Credit grade', e.grade ? `${e.grade}: core margin ${times(e.credit_multiplier)}` : 'None, so no credit add-on'],
      ['Client multiplier', e.client_multiplier === 1 ? 'None' : `${times(e.client_multiplier)}, which core margin includes`],
      e.additional && ['Additional margin', `${e.additional.reason} (set by ${e.additional.by}, ${minute(e.additional.at)})`],
    ]),
  ];
}

function showHistory(runs) {
  const of = field => runs.map(run => Number(run.positions[0]?.[field] ?? 0));
  return lines('USD, after each run', runs.map(run => instant(run.at).slice(5, 16)),
    [{ name: 'Initial margin', values: of('initial_margin') }, { name: 'Unpaid loss', values: of('unpaid_loss') }]);
}

const noMargin = Object.fromEntries(parts.map(({ field }) => [field, 0]));

const closes = (account, load) => list('Margin at each close, in USD', {
  load, path: 'runs', filters: { account, end_of_day: true }, cursor: 'before', size: 5, every, onlyIf: ({ runs }) => runs.length > 0,
  columns: ({ runs, next }) => [
    text('Close', run => run.margins && (run === runs.at(-1) ? next : runs[runs.indexOf(run) + 1].margins) ? link(run.date, 'margin', { account, to: run.date }) : run.date),
    partColumns(run => run.margins && (run.margins[0] ?? noMargin)), dollars('Initial margin', run => run.positions[0]?.initial_margin ?? 0),
  ],
  below: ({ runs }) => runs.some(run => !run.margins) && empty('Where the parts are blank, the release of the time kept only the total.'),
});

// portfolio shows one of a gross account's at a time: that of the sub-account which is asked for, or else of the first.
function portfolio(category, subAccount, explained) {
  const load = async () => {
    const { portfolios } = await explained(), chosen = portfolios.find(p => p.sub_account === subAccount) ?? portfolios[0];
    return portfolios.find(p => p.category === category && p.sub_account === chosen.sub_account) ?? null;
  };
  // The first panel says if the house cannot answer.
  let last = null;
  const part = (title, show, tools) => panel(`${categories[category]}: ${title}`, async () => last = await load().catch(() => last),
    p => p && [p.sub_account && empty(`Sub-account ${p.sub_account}`), show(p)], { half: true, every, onlyIf: Boolean, tools });
  return [
    part('scenario losses', histogram),
    part('worst scenarios', p => table([text('The move to', 'date'), dollars('Loss, USD', 'loss')], p.worst, 'There is no loss in any scenario.'), exportShown()),
    part('by pair', p => table([text('Pair', 'pair'), figure('Part of core margin, USD', pair => signed(pair.core))], p.pairs, 'Nothing is held.'), exportShown()),
    part('by currency, in USD', p => table([
      text('Currency', 'currency'), figure('Delta', c => signed(c.delta)), dollars('Liquidity', 'liquidity'), dollars('Sovereign', 'sovereign'), dollars('Settlement', 'settlement'),
    ], p.currencies, 'Nothing is held.'), exportShown()),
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

const setAdditional = (account, forget) => action('Set additional margin', async () => {
  const { etag, margin: { additional, total } } = await get('margin', { account });
  return {
    etag, about: `${account} is asked for USD ${amount(additional)} now. This replaces it, and zero removes it. The member reads the reason.`,
    fields: [amountField('amount', 'Amount, USD', { currency: 'USD' }), reason()],
    will: values => `The initial margin of ${account} goes from USD ${amount(total)} to USD ${amount(total - additional + Number(values.amount))} at once.`,
  };
}, (values, send) => send('margin/additional', { ...splitAccount(account), ...values }).then(forget));

const setGrade = (account, forget) => action('Set credit grade', async () => {
  const { grade } = await get('margin', { account }), { member } = splitAccount(account);
  return {
    about: `${member} has ${grade ? `the grade ${grade}` : 'no grade'} now.`, fields: needed('grade', 'Credit grade', { placeholder: 'BBB+' }),
    will: values => `${member} is told that its grade is ${values.grade.toUpperCase()}, whose multiplier applies at once to the core margin of all its accounts.`,
  };
}, ({ grade }, send) => send('margin/grades', { member: splitAccount(account).member, grade }).then(forget));
