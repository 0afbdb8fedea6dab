import { isOperator, memberCodes, request } from '../kit/api.js';
import { empty, h, link, notice, present, query } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { choice, input, needed, pick, submitter } from '../kit/form.js';
import { counted, exactly, number, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { card } from '../kit/panel.js';
import { facts, figure, prose, text, tiles } from '../kit/table.js';
import { products } from './trades.js';

// mostShown bounds what the browser holds. The export has every break.
const mostShown = 5000;

const kinds = { differs: 'Differs', duplicate: 'Duplicate', missing_at_house: 'Missing at the house', missing_in_book: 'Missing in your book' };

const stated = (name, label, options) => h('label', {}, h('span', {}, label),
  h('select', { name }, Object.entries({ '': 'As the file shows', ...options }).map(([value, shown]) => h('option', { value }, shown))));

export async function reconciliation() {
  const fault = h('div'), outcome = h('div');
  const start = () => outcome.replaceChildren(card('Result', empty('Choose your book. It is compared with your open contracts, and is not kept.')));

  async function compare({ file, ...options }) {
    outcome.replaceChildren(card('Result', empty(`Comparing ${file.name}…`)));
    try {
      const answer = await request('POST', 'reconciliations' + query({ ...options, limit: mostShown }), { body: file });
      history.replaceState(null, ''); // The last result's page of breaks is not this one's.
      outcome.replaceChildren(...present([summary(file.name, answer), breaks(answer, options, file), reading(answer)]));
    } catch (error) {
      start();
      throw error;
    }
  }

  const columns = input('columns', 'Columns, if their headings are unusual', { placeholder: 'reference=Our Ref,amount=Size,ignore=Notes' });
  Object.assign(columns.style, { flex: '1 1 100%', gridTemplateColumns: 'minmax(0, 1fr)' });
  columns.control.style.width = 'auto';
  Object.assign(outcome.style, { display: 'grid', gridTemplateColumns: 'minmax(0, 1fr)', gap: 'inherit' });
  start();
  return [
    card('Your book', [h('form', { class: 'row', onsubmit: submitter(fault, compare) },
      isOperator() && pick('member', 'Member', await memberCodes()), needed('file', 'A CSV or xlsx file', { type: 'file' }),
      input('date', 'At the close of, or else now', { type: 'date' }), input('account', 'Only the account'), choice('product', 'Only the product', ['', ...products]), columns,
      stated('dates', 'Dates', { dmy: 'Day first (dmy)', mdy: 'Month first (mdy)' }), stated('decimal', 'Decimal mark', { point: 'Point: 1,234.5', comma: 'Comma: 1.234,5' }),
      input('sheet', 'Sheet'), h('button', { class: 'primary' }, 'Reconcile')), fault]),
    outcome,
  ];
}

const allBreaks = ({ counts }) => Object.values(counts).reduce((sum, count) => sum + count);

function summary(file, answer) {
  const { matched, matched_on_terms: onTerms, rows, contracts, counts, date, final, unchecked } = answer, broken = allBreaks(answer);
  const against = `${counted(contracts, 'contract')} open ${final ? `at the close of ${date}` : 'now'}`;
  return card('Result', [
    h('div', { role: 'status' }, notice(`${file} has ${broken > 0 ? counted(broken, 'break') : 'no break'} against the ${against}.`, broken > 0 || unchecked ? 'warn' : 'good'),
      unchecked && notice(`No column gives these terms, so a row may match and be wrong in them: ${unchecked.map(words).join(', ').toLowerCase()}.`, 'warn')),
    tiles([
      ['Matched', number(matched), `of ${counted(rows, 'row')}${onTerms > 0 ? `, ${number(onTerms)} on terms alone` : ''}`],
      ...Object.entries(kinds).map(([kind, title]) => [title, number(counts[kind])]),
    ]),
  ]);
}

const shown = (field, value) => /amount$|^premium$/.test(field) && /^[\d.]+$/.test(value) ? exactly(value, value.split('.')[1]?.length) : value;

function explained({ kind, duplicate_of: first, ended, on_terms: onTerms, differences = [] }) {
  return present([
    kind === 'duplicate' && `Repeats line ${first}.`, ended && `It ended as ${ended}.`,
    differences.map(({ field, book, house }) => `${words(field)}: yours ${shown(field, book) || 'blank'}, the house's ${shown(field, house) || 'none'}.`),
    onTerms && 'Paired on its other terms.',
  ]).map(line => h('div', {}, line));
}

const contractOf = ({ kind, contract_id: id, ended }) => id && (kind !== 'missing_at_house' || ended) ? link(id, 'contract', { id }) : id;

function breaks(answer, options, file) {
  const all = allBreaks(answer);
  return all > 0 && list('Breaks', {
    field: 'breaks', cursor: null, load: async () => answer, exporter: exportAll('reconciliations', 'breaks', options, file),
    above: () => all > mostShown && notice(`These are the first ${number(mostShown)}. Export has all ${number(all)}.`),
    columns: [
      figure('Line', 'line'), text('Break', b => kinds[b.kind]), text('Contract', contractOf), text('Reference', b => b.reference ?? b.trade_id ?? b.clearing_id ?? b.uti),
      text('Terms', b => present([b.side, b.pair, b.product]).join(' ')),
      figure('Amount', b => present([b.base_amount ? [b.pair?.slice(0, 3), shown('amount', b.base_amount)] : b.quote_amount && [b.pair?.slice(4), shown('amount', b.quote_amount)]]).join(' ')),
      text('Settles', 'settlement_date'), prose('Detail', explained),
    ],
  });
}

const reading = ({ sheet, columns, ignored_columns: ignored, skipped_lines: skipped }) => card('How the file was read', facts([
  ['Sheet', sheet],
  ['Compared', Object.entries(columns).map(([field, heading]) => heading === field ? field : `${heading} as ${field}`).join(', ')],
  ['Not compared', ignored?.join(', ')],
  ['Totals and notes', skipped && `${counted(skipped.length, 'line')} passed over: ${skipped.slice(0, 20).join(', ')}${skipped.length > 20 ? '…' : ''}`],
]));
