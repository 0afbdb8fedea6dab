import { get, isOperator, ownCode, segment } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, link, notice, query } from '../kit/dom.js';
import { exportShown } from '../kit/export.js';
import { amountField } from '../kit/fields.js';
import { confirmPrice, input, reason } from '../kit/form.js';
import { amount, badge, counted, minute, money, number, signed, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE, panel } from '../kit/panel.js';
import { actions, dollars, facts, figure, prose, table, text, tiles } from '../kit/table.js';
import { termsColumns } from '../kit/terms.js';
import { defaultLink } from './defaults.js';

const category = ({ pair, deliverable }) => `${pair}, ${deliverable ? 'deliverable' : 'non-deliverable'}`;
const hasBid = a => a.bids.some(bid => bid.member === ownCode());
const yourPart = a => hasBid(a) ? 'You have bid' : a.expected.length > 0 && (a.status === 'OPEN' ? 'Your bid is expected' : 'You did not bid');

export const auctions = () => auctionsPanel();

export function auctionsPanel(defaulter) {
  const columns = [
    text('Auction', a => link(a.id, 'auction', { id: a.id })), !defaulter && text('Defaulter', a => defaultLink(a.defaulter)),
    text('Portfolio', a => a.portfolio.id ?? category(a.portfolio)), dollars('Notional', a => a.portfolio.notional), text('Status', a => badge(a.status)),
    text('Bids until, London', a => minute(a.closes_at)), isOperator() ? figure('Bids', a => a.bids.length) : text('You', yourPart),
    text('Winner', 'winner'), figure('Price', a => signed(a.price)),
  ];
  return list('Auctions, in USD', {
    path: 'auctions', cursor: null, columns, rows: all => all.auctions.filter(a => !defaulter || a.defaulter === defaulter), empty: 'There has been no auction.', every: 2 * LIVE,
    ...defaulter && { size: Infinity, exporter: exportShown() }, // The house's export would have every defaulter's.
  });
}

// The contracts make the house read all of the defaulter's, so the panels that must be live read the list instead.
export async function auction(parameters) {
  const path = `auctions/${segment(parameters.id ?? '')}`, { id } = await get(path, { limit: 1 });
  const latest = async () => (await get('auctions')).auctions.find(a => a.id === id);
  return [
    panel(`Auction ${id}, in USD`, latest, summary, { every: 2 * LIVE }),
    panel(isOperator() ? 'Bids' : 'Your bids', latest, bids, { every: 2 * LIVE }),
    list('Contracts for sale', {
      path, field: 'positions',
      columns: [
        text('Side', 'side'), ...termsColumns(), text('Fixes or expires', p => p.terms.valuation_date), text('Status', p => badge(p.status)),
        figure('Last mark', p => money(p.mark)), figure('Value, USD', p => signed(p.value)),
      ],
      empty: a => ['OPEN', 'CLOSED'].includes(a.status)
        ? 'The contracts have changed since the opening, so no bid is taken and none can win. The house must cancel this auction and open another.'
        : 'Nothing is for sale: the auction has been decided.',
    }),
  ];
}

function summary(a) {
  const p = a.portfolio;
  return [
    tiles([
      ['Notional', amount(p.notional), `Contracts: ${number(p.contracts)}`], ['Delta', signed(p.delta), `Long of ${p.pair.slice(0, 3)} if positive`],
      ['Value', signed(p.value), 'At the opening'], ['Not yet marked', signed(p.unmarked), 'Goes to the winner at the end of day'], ['Initial margin', amount(p.margin), 'If held alone'],
    ]),
    facts([
      ['Defaulter', defaultLink(a.defaulter)], ['Portfolio', p.id ?? category(p)], ['Status', badge(a.status)], ['Bids until', `${minute(a.closes_at)} London`],
      ['Expected to bid', isOperator() && a.expected.join(', ')], ['Winner', a.winner], ['Winning price', amount(a.price)], ['Why it is void', a.reason],
    ]),
  ];
}

function bids(a) {
  const isOpen = a.status === 'OPEN', isClosed = a.status === 'CLOSED';
  const next = isOperator() ? (isOpen || isClosed) && [isClosed && award(a), cancel(a)] : isOpen && bid(a);
  return [
    !isOperator() && isOpen && a.expected.length > 0 && !hasBid(a) && notice('You are expected to bid. If you do not, your contribution is used first.', 'warn'),
    table([
      text('For', 'member'), text('Placed by', 'by'), text('At, London', b => minute(b.at)), figure('Price, USD', b => b.price === undefined ? 'Sealed' : signed(b.price)),
      prose('Refused', 'refused'), isOperator() && isClosed && actions(b => !b.refused && refuse(a, b)),
    ], a.bids, 'There is no bid.'),
    next && foot(next),
  ];
}

const paying = price => `${price.startsWith('-') ? 'be paid' : 'pay'} USD ${amount(price.replace('-', ''))}`;
const lotOf = p => `${counted(p.contracts, 'contract')} in ${p.pair}, with a notional of USD ${amount(p.notional)}`;

// bid says in words which way the money goes before it sends, since a lost minus sign would be dear.
const bid = ({ id, portfolio }) => action('Bid', () => ({
  title: `Bid in auction ${id}`, verb: 'Review', about: 'The price is for the whole portfolio, on top of its last marks. It replaces your last bid, and no other member sees it unless it wins.',
  fields: [amountField('price', 'You pay; negative if you ask to be paid', { currency: 'USD' }), input('member', 'For an affiliate that has given notice')],
  preview: ({ price, member }) => ({
    verb: 'Place the bid', fields: confirmPrice(), about: [`${member?.toUpperCase() ?? 'You'} would take the contracts and ${paying(price)}.`, `The lot is ${lotOf(portfolio)}.`],
  }),
}), (body, send) => send(`auctions/${id}/bids`, body), 'trade');

const refuse = ({ id }, { member, price }) => action('Refuse', () => ({
  title: `Refuse the bid of ${member}`, verb: 'Refuse', grave: true, fields: reason(),
  about: `Its bid to ${paying(price)} can then not win. ${member} is told why, and counts as not having bid.`,
}), (body, send) => send(`auctions/${id}/bids/${member}/refuse`, body));

export const unfundedTable = calls => table([text('Member', 'member'), figure('Is called for', money), text('Due, London', call => minute(call.due))], calls);

// The award names what was shown, so the house refuses it if another bid has become the best.
function award({ id }) {
  let sale;
  return action('Award', async () => {
    sale = await get(`auctions/${id}/award`);
    return {
      title: `Award auction ${id} to ${sale.winner}`, verb: 'Award',
      about: [
        `${sale.winner} wins, and will ${paying(sale.price)}. ${sale.to} takes ${lotOf(sale.portfolio)}. This is final.`,
        sale.hedges_left > 0 && notice(`${counted(sale.hedges_left, 'hedge')} booked since the opening will stay with the defaulter, and need another auction.`, 'warn'),
        `The default's loss goes from USD ${amount(sale.loss_before)} to USD ${amount(sale.loss_after)}, with USD ${amount(sale.uncovered)} uncovered.`,
        Number(sale.loss_after) > 0 && table([text('Layer', step => words(step.layer)), dollars('Will bear, USD', 'amount')], sale.waterfall.filter(step => Number(step.amount) > 0)),
        sale.calls.length > 0 && ['Unfunded contributions are called with it:', unfundedTable(sale.calls)],
      ],
    };
  }, async (_, send) => `${(await send(`auctions/${id}/award${query({ winner: sale.winner, price: sale.price })}`)).winner} has won.`);
}

const cancel = ({ id, defaulter, portfolio, bids: made }) => action('Cancel the auction', () => ({
  grave: true, fields: reason(), about: `${defaulter} keeps ${lotOf(portfolio)}. The ${counted(made.length, 'bid')} in ${id} will count for nothing, and every member is told why.`,
}), (body, send) => send(`auctions/${id}/cancel`, body));
