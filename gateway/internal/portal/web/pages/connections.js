import { get, isOperator } from '../kit/api.js';
import { bars } from '../kit/chart.js';
import { exportAll, exportShown } from '../kit/export.js';
import { badge, instant, number, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE, panel } from '../kit/panel.js';
import { figure, table, text } from '../kit/table.js';

const activity = (title, show, tools = exportShown()) => panel(title, () => get('activity'), show, { every: 2 * LIVE, half: true, tools });
const count = (heading, field) => figure(heading, row => number(row[field]));

export function connections() {
  return [
    list('FIX sessions', {
      path: 'sessions', empty: 'There is no FIX session.', every: LIVE,
      columns: [
        text('Party', 'party'), text('Protocol', 'protocol'), text('State', s => badge(s.logged_on ? 'Logged on' : 'Away')), text('Address', 'remote'),
        text('Since, London', s => instant(s.since)), count('Next in', 'next_in'), count('Next out', 'next_out'), count('Outbox', 'outbox'), count('Not yet delivered', 'lag'),
      ],
    }),
    isOperator() && [ratePanel(), latencyPanel(), outcomesPanel(), rejectionsPanel()],
  ];
}

export const ratePanel = () => activity('Rate', ({ rates }) =>
  bars('Trades decided in each 5 seconds, by real London time', rates.map(slice => ({ label: instant(slice.at).slice(11, 16), value: slice.trades }))), exportAll('activity', 'rates'));

export const rejectionsPanel = () => activity('Rejections by reason, since this process started', ({ outcomes }) =>
  table([text('Reason', 'reason'), count('Count', 'count')], outcomes.filter(outcome => outcome.reason).sort((a, b) => b.count - a.count), 'Nothing has been rejected.'));

const outcomesPanel = () => activity('Other outcomes', ({ outcomes }) =>
  table([text('Status', outcome => badge(outcome.status)), count('Count', 'count')], outcomes.filter(outcome => !outcome.reason), 'No trade has been decided.'));

const latencyPanel = () => activity('Latency by stage, in µs', ({ stages }) =>
  table([text('Stage', stage => words(stage.stage)), count('Count', 'count'), count('Median', 'p50_us'), count('99th percentile', 'p99_us')], stages, 'Nothing has been timed.'));
