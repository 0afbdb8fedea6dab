import { get, isOperator } from '../kit/api.js';
import { query } from '../kit/dom.js';
import { action, check, input, needed } from '../kit/form.js';
import { badge, instant, number } from '../kit/format.js';
import { panel } from '../kit/panel.js';
import { actions, figure, prose, table, text } from '../kit/table.js';

export function fixings() {
  return [
    fixingsDuePanel(),
    panel('Published rates', () => get('fixings'), page => table([
      text('Date', 'date'), text('Currency', 'currency'), figure('Rate', 'rate'), text('Source', 'source'), text('Posted, London', rate => instant(rate.at)),
      prose('Corrections', rate => rate.corrections?.map(c => `Was ${c.was}: ${c.reason}`).join('; ')),
    ], page.fixings.toSorted((a, b) => b.date.localeCompare(a.date)).slice(0, 100), 'No rate has been posted lately.'),
    { tools: isOperator() && [post('Post or correct a rate', {}), importFile()] }),
  ];
}

export function fixingsDuePanel() {
  return panel('Fixings due', () => get('fixings'), ({ due }) => table([
    text('Valuation date', 'valuation_date'), text('Currency', 'currency'), text('Stage', wait => badge(wait.stage)), text('Published on', 'published_on'),
    text('Last day', 'last_day'), figure('Contracts', wait => number(wait.contracts)), isOperator() && actions(wait => post('Post rate', wait)),
  ], due, 'No contract is waiting for a rate.'));
}

const confirmation = () => [check('confirm', 'It is right, though far from the market'), input('reason', 'Reason, if it corrects a rate')];

const post = (label, { currency, awaits, last_day: lastDay }) => action(label, () => ({
  verb: 'Post',
  fields: [
    needed('currency', 'Currency', { value: currency }), needed('date', 'Date', { type: 'date', value: awaits ?? lastDay }),
    needed('rate', 'Rate, as the market quotes it'), input('source', 'Source, for a fallback'), confirmation(),
  ],
}), async (values, send) => {
  const receipt = await send('fixings', values);
  return `${receipt.currency} ${receipt.rate}: ${receipt.outcome}, for ${receipt.contracts} contracts.`;
});

const importFile = () => action('Import', () => ({ fields: [needed('file', 'A CSV file of rates', { type: 'file' }), confirmation()] }),
  ({ file, ...rest }, send) => send('fixings/import' + query({ name: file.name, ...rest }), file));
