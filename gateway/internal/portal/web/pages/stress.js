import { get, isOperator, memberCodes } from '../kit/api.js';
import { bars, lines } from '../kit/chart.js';
import { action } from '../kit/dialog.js';
import { empty, foot, link, query } from '../kit/dom.js';
import { choice, filters, input, needed } from '../kit/form.js';
import { amount, booking, gauge, number, signed, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { card, panel } from '../kit/panel.js';
import { may } from '../kit/rights.js';
import { actions, dollars, facts, figure, prose, text, tiles } from '../kit/table.js';

// chooseMember is for a page about one member at a time. A member has no choice, and an operator starts on the first.
export async function chooseMember(asked) {
  if (!isOperator()) return {};
  const codes = await memberCodes(), member = asked ?? codes[0];
  return { member, field: choice('member', 'Member', codes, member), none: !member && card('Members', empty('There is no member yet.')) };
}

// named tells a screen reader which of a page's forms it is in.
export const named = (ariaLabel, form) => Object.assign(form, { ariaLabel });

const percent = fraction => (Number(fraction) > 0 ? '+' : '') + String(Number((100 * fraction).toFixed(6))).replace('-', '−') + '%';
const largestFirst = ({ spot = {} }) => Object.entries(spot).toSorted(([, a], [, b]) => Math.abs(b) - Math.abs(a));

// movesOf words a shock as it may be typed back.
export const movesOf = (shock, most) => [...largestFirst(shock).slice(0, most), ...Number(shock.volatility ?? 0) ? [['volatility', shock.volatility]] : []]
  .map(([factor, move]) => `${factor} ${percent(move)}`).join(', ');

const movesField = value => needed('moves', 'Moves against USD', { value, type: 'search', placeholder: 'INR -10%, volatility +50%' });
const loss = row => Math.max(0, -row.profit);
const against = [
  figure('Profit or loss', row => signed(row.profit)), dollars('Margin', 'margin'), dollars('Beyond margin', 'beyond_margin'),
];

export async function stress(parameters) {
  const { member, field, none } = await chooseMember(parameters.member), { date } = parameters;
  const test = row => link(row.scenario, 'stress-test', { member, [row.kind === 'own' ? 'own' : 'scenario']: row.scenario });
  // A day that has been asked for comes first.
  const daily = [named('Day', filters('stress', input('date', 'Daily test of', { type: 'date', value: date }), { member })), dailyTest(date)];
  return [
    field && named('Member', filters('stress', field, { date })),
    date && daily,
    none || [
      list(`${member ? `The open contracts of ${member}` : 'Your open contracts'} under each scenario, in USD`, {
        path: 'stress/losses', field: 'scenarios', filters: { member }, cursor: null, size: 10,
        columns: [prose('Scenario', test), text('Kind', row => words(row.kind)), against],
      }),
      card('Try a shock', filters('stress-test', movesField(), { member })),
    ],
    !isOperator() && ownScenarios(),
    !date && daily,
    list("The house's scenarios", {
      path: 'stress/scenarios', field: 'scenarios', cursor: null, size: 10, empty: 'There are none.', tools: isOperator() && load(),
      columns: [prose('Scenario', 'name'), text('Kind', s => s.historical ? 'Historical' : 'Hypothetical'), prose('Largest moves against USD', s => movesOf(s, 4))],
    }),
  ];
}

const ownScenarios = () => list('Your own scenarios', {
  path: 'stress/own-scenarios', field: 'scenarios', cursor: null, size: 10, tools: save('Add a scenario', {}),
  empty: 'You have none. No other member sees those that you add, and they have no part in the size of the fund.',
  columns: [prose('Scenario', s => link(s.name, 'stress-test', { own: s.name })), prose('Moves against USD', s => movesOf(s)), actions(s => [save('Change', s), remove(s)])],
});

function dailyTest(date) {
  const heading = isOperator() ? 'Combined loss' : 'Your loss';
  return list("The house's daily test: losses beyond margin, in USD", {
    path: 'stress/results', field: 'outcomes', filters: { date }, cursor: null, size: 10,
    above: test => test.days.length > 0 &&
      lines('The worst scenario of each day', test.days.map(day => day.date), [{ name: heading, values: test.days.map(day => Number(day.combined_loss)) }], true),
    empty: test => test.date ? `On ${test.date} no scenario gave a loss beyond margin.` : 'A stress test is run at each end of day.',
    columns: test => [
      prose(`Scenario on ${test.date}`, 'scenario'), prose('Largest moves that day', outcome => outcome.moves ? movesOf(outcome.moves, 4) : 'Not kept'), dollars(heading, 'combined_loss'),
      isOperator() && prose('Members', outcome => outcome.losses.map(one => `${one.member} ${amount(one.amount)}`).join('; ')),
    ],
  });
}

// stressTest is one scenario. Its panels share each answer, since the house revalues the member's book for it.
export function stressTest({ member, scenario, own, moves }) {
  const asked = { member, scenario, own, moves }, form = filters('stress-test', movesField(moves), { member });
  if (!scenario && !own && !moves) return card('Try a shock', form);
  let answer;
  const read = () => answer ??= get('stress/detail', asked).finally(() => { answer = undefined; });
  const part = (title, field, more) => list(title, { path: 'stress/detail', field, filters: asked, cursor: null, load: read, empty: 'There is no open contract.', ...more });
  return [
    moves && form,
    panel(`${scenario ?? own ?? 'Your shock'}, in USD`, read, d => [
      tiles([
        ['Profit or loss', signed(d.profit), `On the open contracts of ${d.member}`], ['Margin', amount(d.margin), 'Without the default fund add-on'],
        ['Beyond margin', amount(d.beyond_margin), 'Each account stands alone'],
      ]),
      facts([['Moves against USD', movesOf(d.scenario)]]),
      moves && !isOperator() && may('risk') && foot(save('Keep as a scenario', { ...d.scenario, name: undefined })),
    ]),
    part('By account, in USD', 'accounts', { columns: [text('Account', booking), against, figure('Margin used', row => gauge(loss(row), row.margin))] }),
    part('By pair, in USD', 'pairs', {
      above: ({ pairs }) => pairs.length > 1 && bars('Profit or loss in each pair', byPair(pairs), { wide: true, mostLabels: 20 }),
      columns: [text('Account', booking), text('Pair', 'pair'), figure('Contracts', row => number(row.contracts)), figure('Profit or loss', row => signed(row.profit))],
    }),
  ];
}

const byPair = pairs => [...Map.groupBy(pairs, row => row.pair)]
  .map(([label, rows]) => ({ label, value: rows.reduce((total, row) => total + Number(row.profit), 0) })).toSorted((a, b) => a.value - b.value);

const save = (label, was) => action(label, () => ({
  title: was.name ? `Change ${was.name}` : 'Add a scenario', about: 'No other member sees it, and it has no part in the size of the fund.',
  fields: [needed('name', 'Name', { value: was.name, maxlength: 80, readonly: Boolean(was.name) }), movesField(movesOf(was))],
  async preview({ name, moves }) {
    const [d, { scenarios }] = await Promise.all([get('stress/detail', { moves }), get('stress/own-scenarios')]);
    const replaced = scenarios.find(s => s.name.toUpperCase() === name.replace(/\s+/g, ' ').toUpperCase());
    return {
      verb: 'Save',
      about: [
        `${name} will move ${movesOf(d.scenario)}.`, replaced && `It replaces your scenario of that name, which moves ${movesOf(replaced)}.`,
        `Your open contracts would ${Number(d.profit) < 0 ? 'lose' : 'gain'} USD ${amount(d.profit.replace('-', ''))}, with USD ${amount(d.beyond_margin)} beyond margin.`,
      ],
    };
  },
}), async ({ name, moves }, send) => {
  const { spot, volatility } = (await get('stress/detail', { moves })).scenario;
  await send('stress/own-scenarios', { name, spot, volatility });
  return `${name} is saved.`;
}, 'risk');

const remove = s => action('Delete', () => ({
  title: `Delete ${s.name}`, verb: 'Delete', grave: true, about: `Your scenario ${s.name}, which moves ${movesOf(s)}, will be gone.`,
}), (_, send) => send('stress/own-scenarios' + query({ name: s.name }), undefined, 'DELETE').then(() => `${s.name} is deleted.`), 'risk');

const load = () => action('Load scenarios', async () => {
  const count = (await get('stress/scenarios')).scenarios.filter(s => !s.historical).length;
  return {
    about: `The file replaces every hypothetical scenario, of which there are ${count}, from the next daily test. Its columns are scenario, factor and move.`,
    fields: [needed('file', 'A CSV file', { type: 'file' })],
  };
}, ({ file }, send) => send('stress/scenarios' + query({ name: file.name }), file));
