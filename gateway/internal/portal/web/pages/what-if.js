import { accountName, firstHouseAccount, get, getAll, request } from '../kit/api.js';
import { cautions, remarksOf } from '../kit/dialog.js';
import { empty, h, notice, present, query } from '../kit/dom.js';
import { exportShown } from '../kit/export.js';
import { amountField, rateField } from '../kit/fields.js';
import { check, choice, echoAll, input, needed, pick, submitter, valuesOf } from '../kit/form.js';
import { signed, sum } from '../kit/format.js';
import { card } from '../kit/panel.js';
import { dollars, figure, table, text } from '../kit/table.js';
import { parts } from './margin.js';
import { products } from './trades.js';

const options = ['NDO', 'OPTION'];
const onlyFor = { valuation_date: ['NDF', ...options], right: options, premium: options, cut: ['OPTION'], far_rate: ['SWAP'], far_date: ['SWAP'] };

export async function whatIf() {
  const accounts = new Map((await getAll('accounts', 'accounts')).map(account => [accountName(account), account])), names = [...accounts.keys()];
  if (names.length === 0) return card('What-if', empty('The house has no accounts yet.'));
  const invitation = empty('Try a trade or a file. Nothing is booked.'), result = h('div', { 'aria-live': 'polite' }, invitation), subAccount = h('div');
  const scope = h('form', { class: 'row', onsubmit: event => event.preventDefault(), onchange: event => rescope(event.target.name) },
    choice('account', 'Account', names, firstHouseAccount(names)), subAccount, check('alone', 'Margin the trades by themselves'));

  // rescope takes away a result that was another account's.
  function rescope(changed) {
    result.replaceChildren(invitation);
    if (changed !== 'account') return;
    const { kind, sub_accounts: known = [] } = accounts.get(scope.elements.account.value);
    subAccount.hidden = !kind.endsWith('-gross');
    subAccount.replaceChildren(pick('sub_account', 'Sub-account, unless a file names it', known));
  }
  rescope('account');

  const trying = bodyOf => submitter(result, async values => {
    const asked = query(valuesOf(scope)), answer = await request('POST', 'what-if' + asked, { body: bodyOf(values) });
    if (asked === query(valuesOf(scope))) result.replaceChildren(...present(showAnswer(answer)));
  });
  return [
    scope,
    card('One trade', tradeForm(trying(trade => ({ trades: [trade] })))),
    card('Many trades, or a whole portfolio', h('form', { class: 'row', onsubmit: trying(({ file }) => file) },
      needed('file', 'A CSV, FpML or FIX file', { type: 'file' }), h('button', {}, 'Try the file'))),
    card('Result', result, { tools: exportShown() }),
  ];
}

function tradeForm(onsubmit) {
  const date = { type: 'date' };
  const form = h('form', { class: 'row', onsubmit, onchange: fit },
    choice('product', 'Product', products), needed('pair', 'Pair', { placeholder: 'USD/INR' }), choice('side', 'Side', ['BUY', 'SELL']),
    amountField('amount', 'Amount, first currency', { currencyFrom: 'pair' }), rateField('rate', 'Rate or strike'), input('valuation_date', 'Fixing or expiry', date),
    needed('settlement_date', 'Settlement', date), choice('right', 'Right', ['CALL', 'PUT']), amountField('premium', 'Premium, USD', { currency: 'USD', optional: true }),
    choice('cut', 'Cut', ['NEW_YORK', 'TOKYO']), rateField('far_rate', 'Far rate', { optional: true }),
    input('far_date', 'Far date', date), h('button', { class: 'primary' }, 'Try the trade'));
  function fit() {
    for (const [name, which] of Object.entries(onlyFor)) form.elements[name].parentElement.hidden = !which.includes(form.elements.product.value);
    echoAll(form);
  }
  fit();
  return form;
}

function objected({ trade, code, text: why, left_out: leftOut }, isOneOfMany) {
  return `${trade && isOneOfMany ? `${trade}: ` : ''}${code}: ${why}.${leftOut ? ' It is left out of the figures below.' : ''}`;
}

function showAnswer(answer) {
  const { before, after, check, objections } = answer;
  const rows = parts.map(part => ({ ...part, before: before[part.field], after: after[part.field] }));
  for (const [field, name] of check ? [['unpaid_loss', 'Unpaid loss'], ['liabilities', 'Liabilities'], ['cover', 'Cover'], ['headroom', 'Headroom']] : []) {
    rows.push({ name, before: check.before[field], after: check.after[field], isTotal: field === 'headroom' });
  }
  return [
    check && (check.would_register ? notice('This would register, as far as your side goes.', 'good') : notice('This would not register.', 'bad')),
    cautions([objections.map(objection => objected(objection, answer.trades > 1)), remarksOf(answer)]),
    table([
      text(`${answer.account}, in USD`, 'name'), dollars('Before', 'before'), dollars('After', 'after'), figure('Change', row => signed(sum([row.after, -row.before], Number))),
    ], rows),
  ];
}
