import { get, isOperator, session } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, link } from '../kit/dom.js';
import { filters, input, needed } from '../kit/form.js';
import { amount, booking, minute, rate, tradeLink, yesNo } from '../kit/format.js';
import { panel } from '../kit/panel.js';
import { actions, figure, table, text } from '../kit/table.js';
import { reprice } from './repricing.js';

export function exercise({ expiry }) {
  return [
    filters('exercise', input('expiry', 'Expiry', { type: 'date', value: expiry })),
    panel('Deliverable options', () => get('options', { expiry, limit: 100 }), ({ options, count }) => [
      table([
        text('Contract', 'contract'), text('Trade', o => tradeLink(o.clearing_id)), text('Account', booking), text('Side', 'side'),
        text('Option', o => `${o.terms.pair} ${o.terms.option.right}`), figure('Amount', o => amount(o.terms.base_amount, o.terms.pair.slice(0, 3))), figure('Strike', o => rate(o.terms, o.terms.pair)),
        text('Expires, London', o => minute(o.expires)), text('Instruction', instruction),
        !isOperator() && actions(o => o.side === 'BUY' && [instruct(o), abandon(o)]),
      ], options, 'There is no such option open.'),
      count > options.length && foot(`These are ${options.length} of ${count}. Choose an expiry to see others.`),
    ]),
    (isOperator() || session.me.party.role === 'member') && panel('Reference prices', () => get('expiry-prices', { date: expiry }), ({ prices }) => table([
      text('Date', 'date'), text('Cut', 'cut'), text('Pair', 'pair'), figure('Price', 'price'), text('From', p => p.by ?? "The house's spot"), text('Used', p => yesNo(p.used)),
      figure('Compensated at', 'corrected_price'), text('Correction', p => p.correction && link(p.correction, 'correction', { id: p.correction })),
      isOperator() && actions(p => p.used && compensate(p)),
    ], prices, expiry ? 'That day has no reference price.' : 'Today has no reference price. Choose an expiry to see another day.')),
  ];
}

const compensate = ({ pair, date, cut }) => reprice('Compensate', 'expiry-prices/corrections', { pair, date, cut },
  `Options in ${pair} that were exercised or expired automatically at the ${cut} cut of ${date} are not undone. Whoever lost by the wrong price is paid by whoever gained.`,
  () => needed('price', 'The right price'));

function instruction({ side, instruction: given }) {
  if (!given) return side === 'BUY' ? 'Automatic' : '';
  return Number(given.exercised?.base_amount) > 0 ? `Exercise ${amount(given.exercised.base_amount)}` : 'Abandon';
}

const instruct = ({ contract, terms }) => action('Exercise', () => ({
  title: `Exercise ${contract}`, about: 'It takes effect at expiry, whatever the price is then.',
  fields: input('amount', `Amount in ${terms.pair.slice(0, 3)}; leave it empty for all`),
}), async ({ amount }, send) => (await send(`options/${contract}/exercise`, amount ? { amount, currency: terms.pair.slice(0, 3) } : {})).text);

const abandon = ({ contract }) => action('Abandon', () => ({
  title: `Abandon ${contract}`, about: 'The option will expire unexercised, even if it is in the money.', grave: true,
}), async (_, send) => (await send(`options/${contract}/abandon`)).text);
