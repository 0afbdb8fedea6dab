import { get, isOperator, ownCode, segment } from '../kit/api.js';
import { action, ask } from '../kit/dialog.js';
import { foot, link, notice } from '../kit/dom.js';
import { confirmPrice, input, needed, reason } from '../kit/form.js';
import { amount, badge, minute, money, number, signed } from '../kit/format.js';
import { LIVE, pager, pageSize, panel } from '../kit/panel.js';
import { actions, dollars, facts, figure, prose, table, text, tiles } from '../kit/table.js';
import { termsColumns } from '../kit/terms.js';
import { defaultLink } from './defaults.js';

const category = ({ pair, deliverable }) => `${pair}, ${deliverable ? 'deliverable' : 'non-deliverable'}`;
const hasBid = a => a.bids.some(bid => bid.member === ownCode());
const yourPart = a => hasBid(a) ? 'You have bid' : a.expected.length > 0 && (a.status === 'OPEN' ? 'Your bid is expected' : 'You did not bid');

export const auctions = () => auctionsPanel();

export function auctionsPanel(defaulter) {
  return panel('Auctions, in USD', () => get('auctions'), all => table([
    text('Auction', a => link(a.id, 'auction', { id: a.id })), !defaulter && text('Defaulter', a => defaultLink(a.defaulter)),
    text('Portfolio', a => a.portfolio.id ?? category(a.portfolio)), dollars('Notional', a => a.portfolio.notional), text('Status', a => badge(a.status)),
    text('Bids until, London', a => minute(a.closes_at)), isOperator() ? figure('Bids', a => a.bids.length) : text('You', yourPart),
    text('Winner', 'winner'), figure('Price', a => signed(a.price)),
  ], all.auctions.filter(a => !defaulter || a.defaulter === defaulter), 'There has been no auction.'), { every: 2 * LIVE });
}

// The contracts make the house read all of the defaulter's, so the panels that must be live read the list instead.
export async function auction(parameters) {
  const lot = () => get(`auctions/${segment(parameters.id ?? '')}`, { after: parameters.after, limit: pageSize }), { id } = await lot();
  const latest = async () => (await get('auctions')).auctions.find(a => a.id === id);
  return [
    panel(`Auction ${id}, in USD`, latest, summary, { every: 2 * LIVE }),
    panel(isOperator() ? 'Bids' : 'Your bids', latest, bids, { every: 2 * LIVE }),
    panel('Contracts for sale', lot, ({ positions, next }) => [table([
      text('Side', 'side'), ...termsColumns(), text('Fixes or expires', p => p.terms.valuation_date), text('Status', p => badge(p.status)),
      figure('Last mark', p => money(p.mark)), figure('Value, USD', p => signed(p.value)),
    ], positions, 'Nothing is for sale: the auction has been decided, or the portfolio has changed.'), pager('auction', parameters, 'after', next)]),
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

// bid says in words which way the money goes before it sends, since a lost minus sign would be dear.
const bid = ({ id }) => action('Bid', () => ({
  title: `Bid in auction ${id}`, verb: 'Review', about: 'The price is for the whole portfolio, on top of its last marks. It replaces your last bid, and no other member sees it unless it wins.',
  fields: [needed('price', 'You pay, in USD; negative if you ask to be paid', { pattern: '-?[0-9]+(\\.[0-9]{1,2})?' }), input('member', 'For an affiliate that has given notice')],
}), body => {
  const way = body.price.startsWith('-') ? 'be paid' : 'pay';
  const about = `${body.member?.toUpperCase() ?? 'You'} would take the contracts and ${way} USD ${amount(body.price.replace('-', ''))}.`;
  ask({ title: `Bid in auction ${id}`, verb: 'Place the bid', about, fields: confirmPrice() }, ({ confirm }, send) => send(`auctions/${id}/bids`, { ...body, confirm }));
  return 'No bid has been placed yet.';
}, 'trade');

const refuse = ({ id }, { member }) => action('Refuse', () => ({
  title: `Refuse the bid of ${member}`, verb: 'Refuse', grave: true, about: 'The member is told why, and counts as not having bid.', fields: reason(),
}), (body, send) => send(`auctions/${id}/bids/${member}/refuse`, body));

const award = ({ id }) => action('Award', () => ({
  title: `Award auction ${id}`, verb: 'Award', about: 'The highest bid that has not been refused gets the contracts. This is final.',
}), async (_, send) => `${(await send(`auctions/${id}/award`)).winner} has won.`);

const cancel = ({ id }) => action('Cancel the auction', () => ({
  grave: true, about: 'Its bids count for nothing, and every member is told why.', fields: reason(),
}), (body, send) => send(`auctions/${id}/cancel`, body));
