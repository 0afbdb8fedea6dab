import { get, memberCodes, segment, splitAccount } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { notice, query } from '../kit/dom.js';
import { amountField, rateField, timeField } from '../kit/fields.js';
import { confirmPrice, needed, pick } from '../kit/form.js';
import { amount, counted, exactly, minute, number, signed } from '../kit/format.js';
import { list } from '../kit/list.js';
import { actions, dollars, figure, table, text } from '../kit/table.js';

// portfoliosPanel is what a defaulter still holds, with the operators' ways to be rid of it.
export function portfoliosPanel(member) {
  const path = `defaults/${member}`;
  const columns = [
    text('Portfolio', 'id'), figure('Contracts', p => number(p.contracts)), dollars('Notional', 'notional'), figure('Delta', p => signed(p.delta)),
    figure('Value', p => signed(p.value)), figure('Not yet marked', p => signed(p.unmarked)), dollars('Margin', 'margin'),
    actions(p => [!p.neutral && p.contracts > 1 && split(path, p), hedge(member, p), hedgeByFile(path, p), sell(member, p)]),
  ];
  return list('Portfolios, in USD', { path: `${path}/portfolios`, field: 'portfolios', cursor: null, columns, empty: 'The defaulter holds no contract.' });
}

const split = (path, p) => action('Split', () => ({
  title: `Split ${p.id}`, verb: 'Split', about: `Those of its ${counted(p.contracts, 'contract')} whose deltas offset become the portfolio ${p.id}-NEUTRAL. No money moves.`,
}), (_, send) => send(`${path}/portfolios/${segment(p.id)}/split`));

const suggested = ({ portfolio, hedges, margin_after: after }) => [
  table([text('Suggested', 'side'), dollars('Amount', 'amount'), figure('At mid', 'rate'), text('Settles', 'settlement_date')], hedges, 'There is no delta to hedge.'),
  hedges.length > 0 && `These would take its margin from USD ${amount(portfolio.margin)} to USD ${amount(after)}.`,
];

const booked = trade => `${trade.clearing_id} is ${trade.status}.`;

// onSale warns that a hedge does not join an auction that has opened.
async function onSale(p) {
  const open = (await get('auctions')).auctions.find(a => a.portfolio.id === p.id && a.portfolio.account === p.account && ['OPEN', 'CLOSED'].includes(a.status));
  return open && notice(`Auction ${open.id} goes on for the ${counted(open.portfolio.contracts, 'contract')} that it opened with. ` +
    'This hedge is no part of it: it stays with the defaulter after the award, and needs another auction.', 'warn');
}

// hedge starts from the first suggestion. The operator gives the rate that was dealt.
const hedge = (member, p) => action('Hedge', async () => {
  const [suggestion, members] = await Promise.all([get(`defaults/${member}/portfolios/${segment(p.id)}/hedges`), memberCodes()]);
  const first = suggestion.hedges[0] ?? {}, base = p.pair.slice(0, 3), date = name => ({ type: 'date', value: first[name] });
  return {
    title: `Hedge ${p.id}`, verb: 'Book', about: [await onSale(p), suggested(suggestion)],
    fields: [
      pick('counterparty', 'Dealt with', members.filter(code => code !== member)), pick('side', `The side of ${member}`, ['BUY', 'SELL'], first.side),
      amountField('amount', 'Amount', { currency: base, value: first.amount }), rateField('rate', `Rate, ${p.pair}`, { value: first.rate }),
      !p.deliverable && needed('valuation_date', 'Fixing', date('valuation_date')), needed('settlement_date', 'Settlement', date('settlement_date')),
      needed('trade_id', 'Trade ID'), confirmPrice(),
    ],
    will: v => `${p.account} ${v.side === 'BUY' ? 'buys' : 'sells'} ${base} ${amount(v.amount, base)} at ${exactly(v.rate)} with ${v.counterparty}, for ${v.settlement_date}. No cover or limit is checked.`,
  };
}, async (values, send) => booked(await send(`defaults/${member}/hedges`, { ...values, account: splitAccount(p.account).account, pair: p.pair })));

const hedgeByFile = (path, p) => action('Hedge by file', async () => ({
  title: `Hedge ${p.account}`, verb: 'Book', about: [await onSale(p), `One trade in any product, between the defaulter and a survivor, is booked to ${p.account}. No cover or limit is checked.`],
  fields: [needed('file', 'An FpML or FIX file', { type: 'file' }), confirmPrice()],
}), async ({ file, confirm }, send) => booked(await send(`${path}/hedges/document${query({ account: splitAccount(p.account).account, confirm })}`, file)));

const sell = (member, p) => action('Auction', () => ({
  title: `Auction ${p.id}`, verb: 'Open',
  about: `Every member is shown its ${counted(p.contracts, 'contract')}, with a notional of USD ${amount(p.notional)}, and may bid.`,
  fields: timeField('closes_at', 'Bidding ends, London', { optional: true }),
  will: ({ closes_at: at }) => at ? `Bidding ends at ${minute(at)} London.` : 'Bidding ends in an hour, or just before the end of day if that is sooner.',
}), async (values, send) => `Auction ${(await send('auctions', { ...values, defaulter: member, portfolio: p.id })).id} is open.`);
