import { get, isOperator } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { empty, link, notice } from '../kit/dom.js';
import { exportShown } from '../kit/export.js';
import { gauge, instant, minute, money, number, sum, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { dollars, figure, text } from '../kit/table.js';
import { sparingly } from './margin-change.js';
import { partColumns } from './margin.js';

export function runs({ run }) {
  const total = field => result => sum(result.positions, position => position[field]);
  const read = sparingly(() => readRun(run)), name = run ? `Run ${run}` : 'The latest run';
  // A run is shown whole, so that its export is.
  const ofRun = { load: () => read(), cursor: null, size: Infinity, every: 5000 };
  return [
    list('Margin runs, in USD', {
      path: 'runs', cursor: 'before', size: 10, every: 5000, empty: 'There has been no run yet.', tools: isOperator() && runNow(read.forget),
      columns: [
        text('Run', result => link(result.number, 'runs', { run: result.number })), text('Kind', result => words(result.occasion)),
        text('For', 'date'), text('London time', result => instant(result.at)), isOperator() && text('Asked by', 'by'),
        dollars('Initial margin', total('initial_margin')), dollars('Unpaid loss', total('unpaid_loss')), figure('Warnings', result => number(result.warnings?.length ?? 0)),
      ],
    }),
    list(`${name}, in USD`, {
      ...ofRun, field: 'positions', columns: positionColumns, exporter: exportShown(),
      empty: result => result.number ? 'No account was margined.' : run ? `There is no run ${run}.` : 'There has been no run yet.',
      above: result => [
        result.number && empty(`Run ${result.number}: ${result.occasion}, ${minute(result.at)} London.${result.margins ? '' : ' The release of the time kept no margin by part.'}`),
        result.warnings?.map(warning => notice(warning, 'warn')),
      ],
    }),
    list(`${name}: initial margin by part, in USD`, {
      ...ofRun, field: 'margins', exporter: exportShown(), onlyIf: result => result.margins?.length > 0,
      columns: [text('Account', ({ account }) => link(account, 'margin', { account })), partColumns(row => row), dollars('Initial margin', 'total')],
    }),
  ];
}

// readRun gives a run with no number if there is none. The house would give the latest before it.
async function readRun(run) {
  if (run && !/^\d{1,15}$/.test(run)) return {};
  const { runs: [result = {}] } = await get('runs', { before: run && Number(run) + 1, limit: 1 });
  return !run || result.number === Number(run) ? result : {};
}

function positionColumns({ payments = [] }) {
  const byAccount = Map.groupBy(payments, payment => payment.account);
  const paid = field => position => byAccount.get(position.account)?.map(p => money({ currency: p.currency, amount: p[field] })).join('; ');
  const cover = position => sum(['cash', 'securities', 'tolerance'], field => position[field]);
  return [
    text('Account', 'account'), dollars('Initial margin', 'initial_margin'), dollars('Unpaid loss', 'unpaid_loss'), dollars('Cover', cover),
    payments.length > 0 && [figure('Variation received', paid('variation')), figure('Price alignment', paid('price_alignment'))],
    figure('Cover used', position => gauge(Number(position.initial_margin) + Number(position.unpaid_loss), cover(position))),
  ];
}

const runNow = forget => action('Run now', () => ({ about: 'Revalues every account on the present market. From 08:30 to 21:00 London time it calls each account that is short.' }),
  async (_, send) => {
    const { number: made } = await send('runs');
    forget();
    return `Run ${made} is done.`;
  });
