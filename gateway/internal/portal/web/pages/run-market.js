import { get } from '../kit/api.js';
import { button, empty, foot, toast } from '../kit/dom.js';
import { download } from '../kit/export.js';
import { choice, filters, input } from '../kit/form.js';
import { exactly, minute, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { card } from '../kit/panel.js';
import { facts, figure, text } from '../kit/table.js';
import { named } from './stress.js';

// What a run has published never changes, so its panels need not ask again.
const NEVER = 2 ** 31 - 1;
const shiftsShown = 2500;

export async function runMarket({ date, run }) {
  const { runs } = await get('runs', { date, limit: 20 }), number = run ?? runs[0]?.number;
  const offered = runs.map(one => String(one.number)), picker = choice('run', 'Run', offered, number && String(number));
  for (const option of picker.control.options) {
    const one = runs.find(({ number: its }) => String(its) === option.value);
    if (one) option.textContent = `${one.number}: ${one.occasion}, ${minute(one.at)}`;
  }
  const day = filters('run-market', input('date', 'Runs of', { type: 'date', value: date }));
  if (!number) return [day, card('Prices and shifts', empty(date ? `There was no run for ${date}.` : 'There has been no run yet.'))];
  const report = (title, name, more) => list(title, {
    path: `runs/${encodeURIComponent(number)}/${name}`, field: 'rows', cursor: null, size: 25, every: NEVER, half: true, ...more,
    exporter: button('Export', () => download(`runs/${encodeURIComponent(number)}/${name}`, { format: 'csv' }).catch(error => toast(`Nothing was exported. ${error.message}`)), 'export'),
  });
  return [
    day, named('Run', filters('run-market', picker, { date })),
    report(`Market data of run ${number}`, 'market-data', {
      empty: 'The house had no market.', above: ({ date: of, rows }) => facts([['Business date', of], ['Prices at, London', minute(rows[0]?.at)]]),
      columns: [text('Subject', 'subject'), text('Kind', row => /^(atm|ois|rr|bf)/.test(row.kind) ? row.kind.toUpperCase() : words(row.kind)), text('Tenor', 'tenor'), figure('Value', row => exactly(row.value))],
    }),
    report(`Scenario shifts of run ${number}`, 'scenario-shifts', {
      filters: { limit: shiftsShown }, empty: 'There was no open position for a scenario to move.',
      below: ({ rows }) => rows.length === shiftsShown && foot('These are the first rows. The export has every scenario of each spot rate, curve and volatility.'),
      columns: [text('Subject', row => `${row.subject} ${row.kind} ${row.tenor}`), figure('Scenario', 'scenario'), text('Ends on', 'scenario_date'), figure('Shift', row => exactly(row.shift, 8))],
    }),
  ];
}
