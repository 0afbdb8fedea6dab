import { get, isOperator } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { notice, query } from '../kit/dom.js';
import { check, filters, input, needed } from '../kit/form.js';
import { instant, number } from '../kit/format.js';
import { list } from '../kit/list.js';
import { figure, prose, text, tiles } from '../kit/table.js';
import { closesPanel } from './closes.js';

const lacks = (lacking = {}) => Object.entries(lacking).map(([subject, needs]) => `${subject} lacks ${needs.join(', ')}.`);
const isDoubtful = item => item.stale > 0 || item.flags?.length > 0;
const prominence = item => 2 * isDoubtful(item) + item.item.includes('spot');

export function market({ item = '' }) {
  // The tiles are of the whole market, so only the export leaves the filter to the house.
  const rows = ({ items }) => items.filter(one => one.item.toUpperCase().startsWith(item.toUpperCase())).toSorted((a, b) => prominence(b) - prominence(a));
  return [
    closesPanel(),
    filters('market', input('item', 'Prices that begin with, as USD/INR', { type: 'search', value: item })),
    list('Market data health', {
      path: 'market', field: 'items', filters: { item }, cursor: null, load: path => get(path), rows, above: health, empty: 'No price matches.', tools: isOperator() && importFile(),
      columns: [
        text('Price', 'item'), figure('Value', one => Number(one.value).toLocaleString('en-GB', { maximumSignificantDigits: 12 })), text('Source', 'source'),
        figure('Fresh quotes', one => one.fresh ?? 0), figure('Stale quotes', one => one.stale ?? 0), prose('Flags', one => one.flags?.join('; ')),
      ],
    }),
  ];
}

const health = ({ basis, warnings, items, lacking }) => [
  tiles([
    ['Market in force', basis?.as_of ?? 'None', basis && `Taken ${instant(basis.at)} London`], ['Prices', number(items.length)],
    ['Stale or flagged', number(items.filter(isDoubtful).length)], ['Warnings', number(warnings.length)],
  ]),
  warnings.map(warning => notice(warning, 'warn')),
  lacks(lacking).map(lack => notice(lack, 'bad')),
];

const importFile = () => action('Import', () => ({
  title: 'Import prices', verb: 'Import', about: "Takes the house's own CSV, or a download from the ECB or FRED. Its prices and history are used from the next run.",
  fields: [needed('file', 'File', { type: 'file' }), check('confirm', 'Take large moves as they are')],
}), async ({ file, confirm }, send) => {
  const summary = await send('market/import' + query({ name: file.name, confirm }), file);
  return [`Loaded ${summary.prices} prices and ${summary.days} days.`, lacks(summary.lacking)];
});
