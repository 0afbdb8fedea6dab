import { accountNames, request } from '../kit/api.js';
import { empty, h, notice, present, query } from '../kit/dom.js';
import { check, choice, input, needed, submitter, valuesOf } from '../kit/form.js';
import { signed, sum } from '../kit/format.js';
import { card } from '../kit/panel.js';
import { dollars, figure, table, text } from '../kit/table.js';
import { firstAccount, parts } from './margin.js';
import { products } from './trades.js';

const options = ['NDO', 'OPTION'];
const onlyFor = { valuation_date: ['NDF', ...options], right: options, premium: options, far_rate: ['SWAP'], far_date: ['SWAP'] };

export async function whatIf() {
  const names = await accountNames();
  const scope = h('form', { class: 'row', onsubmit: event => event.preventDefault() },
    choice('account', 'Account', names, firstAccount(names)), check('alone', 'Margin the trades by themselves'));
  const result = h('div', { 'aria-live': 'polite' }, empty('Try a trade or a file. Nothing is booked.'));
  const trying = bodyOf => submitter(result, async values => {
    const answer = await request('POST', 'what-if' + query(valuesOf(scope)), { body: bodyOf(values) });
    result.replaceChildren(...present(showAnswer(answer)));
  });
  return [
    scope,
    card('One trade', tradeForm(trying(trade => ({ trades: [trade] })))),
    card('Many trades, or a whole portfolio', h('form', { class: 'row', onsubmit: trying(({ file }) => file) },
      needed('file', 'A CSV, FpML or FIX file', { type: 'file' }), h('button', {}, 'Try the file'))),
    card('Result', result),
  ];
}

function tradeForm(onsubmit) {
  const date = { type: 'date' };
  const form = h('form', { class: 'row', onsubmit, onchange: fit },
    choice('product', 'Product', products), needed('pair', 'Pair', { placeholder: 'USD/INR' }), choice('side', 'Side', ['BUY', 'SELL']),
    needed('amount', 'Amount, first currency'), needed('rate', 'Rate or strike'), input('valuation_date', 'Fixing or expiry', date),
    needed('settlement_date', 'Settlement', date), choice('right', 'Right', ['CALL', 'PUT']), input('premium', 'Premium, USD'),
    input('far_rate', 'Far rate'), input('far_date', 'Far date', date), h('button', { class: 'primary' }, 'Try the trade'));
  function fit() {
    for (const [name, which] of Object.entries(onlyFor)) form.elements[name].parentElement.hidden = !which.includes(form.elements.product.value);
  }
  fit();
  return form;
}

function showAnswer({ before, after, check, objections }) {
  const rows = parts.map(part => ({ ...part, before: before[part.field], after: after[part.field] }));
  for (const [field, name] of check ? [['unpaid_loss', 'Unpaid loss'], ['liabilities', 'Liabilities'], ['cover', 'Cover'], ['headroom', 'Headroom']] : []) {
    rows.push({ name, before: check.before[field], after: check.after[field], isTotal: field === 'headroom' });
  }
  return [
    check && (check.would_register ? notice('This would register, as far as your side goes.', 'good') : notice('This would not register.', 'bad')),
    objections?.map(objection => notice(`${objection.trade ? `${objection.trade}: ` : ''}${objection.code}: ${objection.text}`, 'warn')),
    table([
      text('USD', 'name'), dollars('Before', 'before'), dollars('After', 'after'), figure('Change', row => signed(sum([row.after, -row.before], Number))),
    ], rows),
  ];
}
