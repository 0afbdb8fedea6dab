import { isOperator } from '../kit/api.js';
import { action, remarksOf } from '../kit/dialog.js';
import { query } from '../kit/dom.js';
import { rateField } from '../kit/fields.js';
import { check, filters, input, needed, pick } from '../kit/form.js';
import { badge, counted, exactly, instant, number } from '../kit/format.js';
import { list } from '../kit/list.js';
import { actions, figure, prose, text } from '../kit/table.js';
import { reprice } from './repricing.js';

export function fixings({ currency, from, to }) {
  return [
    fixingsDuePanel(),
    filters('fixings', [
      input('currency', 'Currency', { value: currency }), input('from', 'From', { type: 'date', value: from }), input('to', 'To', { type: 'date', value: to }),
    ]),
    list('Published rates', {
      path: 'fixings', filters: { currency, from, to }, cursor: null, rows: page => page.fixings.toSorted((a, b) => b.date.localeCompare(a.date)),
      empty: currency || from || to ? 'No rate matches.' : 'No rate has been posted lately.', tools: isOperator() && [post('Post or correct a rate', {}), importFile(), correct()],
      columns: [
        text('Date', 'date'), text('Currency', 'currency'), figure('Rate', 'rate'), text('Source', 'source'), text('Posted, London', rate => instant(rate.at)),
        prose('Corrections', rate => rate.corrections?.map(c => `Was ${c.was}: ${c.reason}`).join('; ')),
      ],
    }),
  ];
}

export const fixingsDuePanel = () => list('Fixings due', {
  path: 'fixings', field: 'due', cursor: null, empty: 'No contract is waiting for a rate.',
  columns: [
    text('Valuation date', 'valuation_date'), text('Currency', 'currency'), text('Stage', wait => badge(wait.stage)), text('Awaits the rate of', 'awaits'),
    text('Published on', 'published_on'), text('Last day', 'last_day'), figure('Contracts', wait => number(wait.contracts)),
    isOperator() && actions(wait => post('Post rate', wait)),
  ],
});

const confirmation = () => [check('confirm', 'It is right, though far from the market'), input('reason', 'Reason, if it corrects a rate')];

const advice = ({ stage, valuation_date: date, awaits }) => ({
  postponed: `This posts the late rate of ${date}. If none was published, change the date to ${awaits}: that day's rate fixes these contracts and its own.`,
  'needs a fallback': `Postponement has run out. Post a survey or house rate for ${date}, or the published rate if it has come after all.`,
})[stage];

// post starts from a row's own valuation date, since a later day's rate would fix that day's contracts too.
const post = (label, wait) => action(label, () => ({
  verb: 'Post', about: advice(wait),
  fields: [
    needed('currency', 'Currency', { value: wait.currency }), needed('date', 'Date of the rate', { type: 'date', value: wait.valuation_date }),
    rateField('rate', 'Rate, as the market quotes it'),
    pick('source', 'Source', ['published', 'survey', 'house'], wait.stage === 'needs a fallback' ? undefined : 'published'), confirmation(),
  ],
  will: ({ currency, date, rate }) => `The ${currency.toUpperCase()} contracts that await the rate of ${date} will be fixed at ${exactly(rate)}.`,
}), async (values, send) => {
  const receipt = await send('fixings', values);
  return [
    `${receipt.currency} ${receipt.rate} for ${receipt.date}: ${receipt.outcome}, for ${counted(receipt.contracts, 'contract')}.`,
    receipt.contracts === 0 && 'No open contract is fixed at this rate.',
  ];
}, 'risk');

const correct = () => reprice('Correct a settled fixing', 'fixings/corrections', {},
  'Contracts that have settled on the rate pay or receive the difference at once, and open ones are fixed again.', () => [
    needed('currency', 'Currency'), needed('date', 'Date of the rate', { type: 'date' }), rateField('rate', 'The right rate, as the market quotes it'),
    pick('source', 'Source', ['published', 'survey', 'house'], 'published'),
  ]);

const importFile = () => action('Import', () => ({
  title: 'Import rates', verb: 'Import', about: 'Each rate in the file is posted at once, and fixes the contracts that await it.',
  fields: [needed('file', 'A CSV file of rates', { type: 'file' }), confirmation()],
}), async ({ file, ...rest }, send) => {
  const { fixings: receipts } = await send('fixings/import' + query({ name: file.name, ...rest }), file);
  const outcomes = Object.entries(Object.groupBy(receipts, receipt => receipt.outcome)).map(([outcome, rates]) => `${counted(rates.length, 'rate')} ${outcome}`);
  const contracts = receipts.reduce((all, receipt) => all + receipt.contracts, 0);
  return [
    `${outcomes.join(', ')}, for ${counted(contracts, 'contract')}.`,
    receipts.flatMap(receipt => remarksOf(receipt).map(remark => `${receipt.currency} ${receipt.date}: ${remark}`)),
  ];
});
