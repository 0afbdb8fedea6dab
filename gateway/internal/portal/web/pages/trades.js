import { isOperator, session } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, h, query } from '../kit/dom.js';
import { choice, confirmPrice, filters, input, needed, reason } from '../kit/form.js';
import { badge, instant, tradeLink } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE } from '../kit/panel.js';
import { text } from '../kit/table.js';
import { termsColumns } from '../kit/terms.js';
import { contractLink } from './contract.js';

export const products = ['NDF', 'NDO', 'SPOT', 'FORWARD', 'SWAP', 'OPTION'];
const statuses = ['NOVATED', 'REJECTED', 'PENDING CONSENT', 'PENDING PACKAGE', 'CANCELLED', 'SET ASIDE', 'FIXED', 'SETTLED', 'EXERCISED', 'EXPIRED', 'COMPRESSED', 'TRANSFERRED'];

// A party is named by its code where the caller may know it, and otherwise as the message did.
const partyOn = (side, named) => trade => trade.sides?.find(s => s.side === side)?.party ?? trade[named].ids?.[0];

// Whoever sees both sides is also told of a contract that has gone its own way.
const status = trade => [
  badge(trade.status), trade.reason && h('div', { class: 'bad small', title: trade.reason.text }, trade.reason.code),
  trade.contracts.filter(held => held.status !== trade.status).map(held => h('div', { class: 'quiet small' }, `${held.member}: ${held.status}`)),
];

// Today's trades need only their time, and others only their day.
function received(trade) {
  const [day, time] = instant(trade.timeline[0].at).split(' ');
  return day === session.me.business_date ? time : day;
}

// wholeFirst lifts a trade that has the text as a whole ID above those that have it as a part.
function wholeFirst(found, search) {
  const isWhole = trade => [trade.trade_id, trade.buyer.reference, trade.seller.reference, trade.package?.id, trade.prior_uti].some(id => id?.toUpperCase() === search.toUpperCase());
  return search ? found.toSorted((a, b) => isWhole(b) - isWhole(a)) : found;
}

export function trades(parameters) {
  const filtered = Object.keys(parameters).length > 0;
  return [
    filters('trades', [
      input('search', 'Any ID, UTI or reference', { type: 'search', value: parameters.search }),
      choice('status', 'Status', ['', ...statuses], parameters.status), choice('product', 'Product', ['', ...products], parameters.product),
      input('pair', 'Pair', { value: parameters.pair }), isOperator() && input('member', 'Member', { value: parameters.member }),
      input('from', 'Submitted from', { type: 'date', value: parameters.from }), input('to', 'To', { type: 'date', value: parameters.to }),
    ]),
    list('Blotter, newest first', {
      path: 'trades', filters: parameters, cursor: 'before', rows: page => wholeFirst(page.trades, parameters.search),
      columns: [
        text('Clearing ID', trade => tradeLink(trade.clearing_id)), text('Status', status), text('Received', received),
        text('Source', 'source'), text('Trade ID', 'trade_id'), text('Buyer', partyOn('BUY', 'buyer')), text('Seller', partyOn('SELL', 'seller')),
        termsColumns(),
      ],
      above: ({ contract }) => contract && foot('That is contract', contractLink(contract.contract_id), badge(contract.status)),
      empty: ({ contract }) => contract ? 'No trade matches. Its page says what it came from.' : filtered ? 'No trade matches.' : 'No trade has arrived yet. New ones appear here by themselves.',
      every: filtered ? 4 * LIVE : LIVE, tools: isOperator() && registerByHand(),
    }),
  ];
}

const registerByHand = () => action('Register by hand', () => ({
  about: 'Novates the trade in the file, for a source that cannot send it. Each member gets a contract with the house, and is told.', grave: true,
  fields: [needed('file', 'The trade, in FpML or FIX', { type: 'file' }), reason(), confirmPrice()],
}), async ({ file, reason, confirm }, send) => {
  const trade = await send('trades' + query({ reason, confirm }), file);
  return `${trade.clearing_id} is ${trade.status}.`;
});
