import { isOperator, memberCodes, session } from '../kit/api.js';
import { onlyFor, pickNamed } from '../kit/choices.js';
import { action } from '../kit/dialog.js';
import { foot, link, query } from '../kit/dom.js';
import { amountField, rateField } from '../kit/fields.js';
import { choice, confirmPrice, filters, input, needed, pick } from '../kit/form.js';
import { amount, booking, counted, exactly, minute, money, rate, sum, tradeLink, yesNo } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE } from '../kit/panel.js';
import { actions, facts, figure, text } from '../kit/table.js';
import { reprice } from './repricing.js';

export async function exercise({ expiry, member }) {
  return [
    filters('exercise', [input('expiry', 'Expiry', { type: 'date', value: expiry }), isOperator() && choice('member', 'Member', ['', ...await memberCodes()], member)]),
    list('Deliverable options', {
      path: 'options', filters: { expiry, member }, every: 2 * LIVE, empty: 'There is no such option open.',
      columns: [
        text('Contract', 'contract'), text('Trade', o => tradeLink(o.clearing_id)), text('Account', booking), text('Side', 'side'),
        text('Option', o => `${o.terms.pair} ${o.terms.option.right}`), figure('Amount', o => amount(o.terms.base_amount, baseOf(o))), figure('Strike', strike),
        text('Expires, London', o => minute(o.expires)), text('Instruction', instruction),
        !isOperator() && actions(o => o.side === 'BUY' && [instruct(o), standingOf(o) !== 'abandoned' && abandon(o)]),
      ],
      below: ({ count }) => count > 0 && foot(`${counted(count, 'option')} in all, the first to expire first.`),
    }),
    (isOperator() || session.me.party.role === 'member') && referencePrices(expiry),
  ];
}

const cuts = { NEW_YORK: 'New York', TOKYO: 'Tokyo' };

const referencePrices = date => list('Reference prices', {
  path: 'expiry-prices', field: 'prices', filters: { date }, cursor: null, tools: isOperator() && loadPrice(date),
  columns: [
    text('Date', 'date'), text('Cut', p => cuts[p.cut]), text('Pair', 'pair'), figure('Price', 'price'), text('From', p => p.by ?? "The house's spot"), text('Used', p => yesNo(p.used)),
    figure('Compensated at', 'corrected_price'), text('Correction', p => p.correction && link(p.correction, 'correction', { id: p.correction })),
    isOperator() && actions(p => p.used && compensate(p)),
  ],
  empty: date ? 'That day has no reference price.' : 'Today has no reference price. Choose an expiry to see another day.',
});

const loadPrice = date => action('Load a price', () => ({
  fields: [
    needed('pair', 'Pair, as EUR/USD'), needed('date', 'Expiry', { type: 'date', value: date }), pickNamed('cut', 'Cut', cuts), rateField('price', 'Price'), confirmPrice(),
  ],
  will: p => `Options in ${p.pair.toUpperCase()} with no instruction at the ${cuts[p.cut]} cut of ${p.date} are exercised, or expire, on a price of ${exactly(p.price)}.`,
}), async (values, send) => {
  await send('expiry-prices', values);
  return `The price of ${values.pair.toUpperCase()} for ${values.date} is loaded.`;
}, 'risk');

const compensate = ({ pair, date, cut }) => reprice('Compensate', 'expiry-prices/corrections', { pair, date, cut },
  `Options in ${pair} that were exercised or expired automatically at the ${cuts[cut]} cut of ${date} are not undone. Whoever lost by the wrong price is paid by whoever gained.`,
  () => rateField('price', 'The right price'));

const baseOf = option => option.terms.pair.slice(0, 3);
const strike = ({ terms }) => rate(terms, terms.pair);
const inCurrency = (option, leg, currency = baseOf(option)) => ({ currency, amount: (currency === baseOf(option) ? leg?.base_amount : leg?.quote_amount) ?? 0 });
const whole = option => money(inCurrency(option, option.terms));
const instructed = option => money(inCurrency(option, option.instruction.exercised));

function standingOf({ instruction: given, terms }) {
  if (!given) return 'none';
  const part = Number(given.exercised.base_amount ?? 0);
  return part === 0 ? 'abandoned' : part < Number(terms.base_amount) ? 'part' : 'all';
}

function instruction(option) {
  const standing = standingOf(option);
  if (standing === 'none') return option.side === 'BUY' ? 'Automatic' : '';
  return { abandoned: 'Abandon', all: 'Exercise all', part: `Exercise ${instructed(option)}` }[standing];
}

const described = option => facts([
  ['Option', `A ${option.terms.pair} ${option.terms.option.right.toLowerCase()} on ${whole(option)} at ${strike(option)}`], ['Account', booking(option)],
  ['Expires', `${minute(option.expires)} London`],
  ['Instructed so far', option.instruction ? `${instruction(option)}, by ${option.instruction.by} at ${minute(option.instruction.received)} London` : 'Nothing: it is exercised automatically if it is in the money'],
]);

const replacing = option => option.instruction ? ` This replaces the instruction that stands: ${instruction(option)}.` : '';

// The house refuses if what the dialog showed no longer stands.
async function instructOn(option, verb, send, body) {
  const standing = option.instruction ? option.instruction.exercised.base_amount ?? '0' : 'none';
  return (await send(`options/${option.contract}/${verb}${query({ if_standing: standing })}`, body)).outcome;
}

function waysToExercise(option) {
  const all = `All of it: ${whole(option)}`;
  switch (standingOf(option)) {
    case 'part': return { add: `A further part, on top of the ${instructed(option)}`, part: `Another part, in place of the ${instructed(option)}`, all };
    case 'all': return { part: 'Only a part, in place of all of it' };
    default: return { all, part: 'A part' };
  }
}

function outcomeOf(option, { how, currency = baseOf(option), amount: stated }) {
  const most = inCurrency(option, option.terms, currency), before = how === 'add' ? inCurrency(option, option.instruction.exercised, currency).amount : 0;
  const total = how === 'all' ? Number(most.amount) : sum([before, stated], part => part), rest = sum([most.amount, -total], part => part);
  if (rest < 0) return `That would be ${money({ currency, amount: total })} in all, and the option is for only ${money(most)}.`;
  if (Number(stated) <= 0) return 'A part must be above zero.';
  const buys = (option.terms.option.right === 'CALL') === (currency === baseOf(option));
  return `At the cut, ${option.account} ${buys ? 'buys' : 'sells'} ${money({ currency, amount: total })}${how === 'add' ? ' in all' : ''} at ${strike(option)}, whatever the price is then.`
    + (rest > 0 ? ` The other ${money({ currency, amount: rest })} expires.` : '') + (how === 'add' ? '' : replacing(option));
}

const instruct = option => action('Exercise', () => {
  const how = pickNamed('how', 'How much', waysToExercise(option));
  const part = onlyFor(how, ['part', 'add'], pick('currency', 'Currency', option.terms.pair.split('/'), baseOf(option)), amountField('amount', 'Amount', { currencyFrom: 'currency' }));
  return { title: `Exercise ${option.contract}`, about: described(option), fields: [how, part], will: values => outcomeOf(option, values) };
}, ({ how, ...part }, send) => {
  if (how !== 'all' && !part.amount) throw new Error('Give the amount of the part.');
  return instructOn(option, 'exercise', send, how === 'all' ? {} : { ...part, add: how === 'add' });
});

const abandon = option => action('Abandon', () => ({
  title: `Abandon ${option.contract}`, about: described(option), grave: true,
  will: () => `All ${whole(option)} expires unexercised, even if it is in the money.${replacing(option)}`,
}), (_, send) => instructOn(option, 'abandon', send));
