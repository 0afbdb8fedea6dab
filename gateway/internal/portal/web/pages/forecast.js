import { get, isOperator, memberCodes } from '../kit/api.js';
import { foot, h, link, notice } from '../kit/dom.js';
import { choice, filters, input } from '../kit/form.js';
import { amount, badge, minute, money, signed, words, yesNo } from '../kit/format.js';
import { list } from '../kit/list.js';
import { figure, prose, text } from '../kit/table.js';

const path = 'cash-forecast';
const kinds = [
  'call', 'funding', 'settlement', 'premium', 'withdrawal', 'fund contribution', 'fund repayment', 'fees', 'interest', 'fund interest',
  'securities charge', 'settlement event fee',
];

export async function forecast({ member, account, currency, kind, days }) {
  const asked = { member, account, currency, kind, days };
  return [
    filters('forecast', [
      isOperator() && choice('member', 'Member', ['', ...await memberCodes()], member), input('account', 'Account', { value: account }),
      input('currency', 'Currency', { value: currency }), choice('kind', 'Kind', ['', ...kinds], kind),
      input('days', 'Business days ahead', { value: days, placeholder: '10', inputmode: 'numeric' }),
    ]),
    netByDay(asked),
    forecastLines('Each amount', asked),
  ];
}

const nothing = ({ to }) => `Nothing is to be paid or received by ${to}.`;

function netByDay(asked) {
  return list('Net by day and currency, positive if the member receives', {
    // The totals are of every page, so one line is enough to ask for.
    path, field: 'totals', filters: asked, cursor: null, size: 20, load: () => get(path, { ...asked, limit: 1 }), empty: nothing,
    columns: [
      text('Date', 'date'), isOperator() && text('Member', 'member'), text('Currency', 'currency'), figure('Through the bank', t => signed(t.bank, t.currency)),
      figure("In accounts' cash", t => signed(t.account_cash, t.currency)), figure('Net', t => signed(t.amount, t.currency)), text('Final', t => yesNo(t.final)),
    ],
  });
}

const size = (currency, value) => money({ currency, amount: value.replace('-', '') });
const way = value => Number(value) < 0 ? 'Pay' : Number(value) > 0 ? 'Receive' : 'Nets to nil';
const partNames = { exercises: 'options in the money', variation_returned: 'variation margin returned', swaps: 'mandatory swaps', paid: 'paid already', retained: "kept in the account's cash" };

function detail({ kind, currency, reference, purpose, parts = {}, payment, amount: own }) {
  const sums = Object.entries(parts).map(([name, part]) => `${partNames[name] ?? name.replaceAll('_', ' ')} ${amount(part, currency)}`).join('; ');
  const netted = payment && Number(payment) !== Number(own) && `Netted with the other accounts into one ${Number(payment) < 0 ? 'pay-in' : 'pay-out'} of ${size(currency, payment)}`;
  return [kind !== 'funding' && reference && (/^\d{4}-\d\d$/.test(reference) ? `For ${reference}` : reference), purpose, sums, netted].filter(Boolean).map(said => said[0].toUpperCase() + said.slice(1)).join('. ');
}

// missed gives one notice for each payment, however many accounts have a share in it.
function missed(lines) {
  const said = lines.filter(line => line.status === 'MISSED' && line.payment).map(({ member, currency, payment, due }) =>
    `${isOperator() ? member : 'You'} missed the pay-in that was due by ${minute(due)} London, and ${size(currency, payment)} is overdue. ` +
    `${isOperator() ? 'Its' : 'Your'} pay-outs are withheld until it comes.`);
  return [...new Set(said)].map(one => notice(one, 'bad'));
}

// forecastLines is the one list of what is owed, for any page.
export function forecastLines(title, asked, layout) {
  return list(title, {
    path, field: 'days', filters: asked, empty: nothing, above: ({ days }) => missed(days),
    columns: [
      text('Date', 'date'), text('Account', 'account'), text('What', line => words(line.kind)), text(isOperator() ? 'Member is to' : 'You', line => way(line.amount)),
      figure('Amount', line => size(line.currency, line.amount)), text('Status', line => [badge(line.status), line.final && h('small', {}, ' final')]),
      text('Moves', line => line.via === 'bank' ? 'Bank' : "Account's cash"), text('Due, London', line => minute(line.due)), prose('Details', detail),
    ],
    below: ({ days }) => days.some(line => !line.final) &&
      foot('An estimate takes prices and balances as they stand. An expected amount changes only if someone acts, as by a new trade.'),
    ...layout,
  });
}

export const settlingNext = () => forecastLines('Settling next', {}, { size: 8, tools: link('Cash forecast', 'forecast') });
