import { get, isOperator, memberCodes, ownCode, session } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, link, notice } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { amountField } from '../kit/fields.js';
import { choice, filters, input, reference, someOf } from '../kit/form.js';
import { amount, badge, gauge, minute, money, signed, sum, tradeLink, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { panel } from '../kit/panel.js';
import { actions, dollars, figure, prose, table, text } from '../kit/table.js';
import { forecastLines } from './forecast.js';
import { reversePayIn } from './reversals.js';

const who = () => isOperator() && text('Member', 'member');
const contractLink = id => link(id, 'contract', { id });

export async function settlement({ member, currency }) {
  return [
    filters('settlement', [isOperator() && choice('member', 'Member', ['', ...await memberCodes()], member), input('currency', 'Currency', { value: currency })]),
    events(member), mandatorySwaps(member), funding(member),
    forecastLines('Funding still to be paid, by account', { member, currency, kind: 'funding' }, { size: 20, tools: link('Cash forecast', 'forecast', { member, currency }) }),
    fixed(member), ladder(member, currency), (member || !isOperator()) && settlementLimits(member ?? ownCode()),
  ];
}

const inCurrency = ({ currency }, value) => money({ currency, amount: value });

// consequence tells a member what it has to do about an open event, by when, and what happens otherwise.
function consequence(e) {
  const { remaining, fee_if_left: fee, reduced_at: reducedAt } = e.outlook, until = `${minute(e.until)} London`;
  const rule = `Until ${until}, a trade that exchanges ${e.currency} on that date is rejected unless it reduces the payment.`;
  if (Number(remaining) === 0) return notice(`${e.member} is back within its position limit for ${e.currency} on ${e.settlement_date}. ${rule}`);
  return notice([
    `${e.member} is to pay ${inCurrency(e, remaining)} more on ${e.settlement_date} than its position limit allows.`, rule,
    new Date(reducedAt) > new Date(session.me.business_time) && `The reduction service swaps what it can at ${minute(reducedAt)} London, with no fee.`,
    `At the deadline the house moves what is left to the next business day by mandatory swaps, and takes a fee from the house account: USD ${amount(fee)} as things stand.`,
  ].filter(Boolean).join(' '), 'warn');
}

function outcome(e) {
  const said = [
    Number(e.reduced) > 0 && `The reduction service moved ${inCurrency(e, e.reduced)}.`,
    Number(e.swapped) > 0 && `Mandatory swaps moved ${inCurrency(e, e.swapped)}.`,
    Number(e.unplaced) > 0 && `${inCurrency(e, e.unplaced)} could not be moved, and stays in that day's payment.`,
    Number(e.fee) > 0 && `The fee was USD ${amount(e.fee)}.`,
    e.open && `${inCurrency(e, e.outlook.remaining)} is left.`,
  ].filter(Boolean).join(' ');
  return [said || 'The member removed the excess itself, and paid no fee.', e.contracts?.map(id => [' ', contractLink(id)])];
}

function events(member) {
  return list('Settlement events', {
    path: 'settlement-events', field: 'events', filters: { member }, cursor: 'before', size: 10, empty: 'There has been no settlement event.',
    onlyIf: answer => answer.events.length > 0, above: answer => answer.events.filter(e => e.open).map(consequence),
    columns: [
      text('Settles', 'settlement_date'), who(), text('Currency', 'currency'), figure('To pay', e => amount(e.payable, e.currency)), figure('Limit', e => amount(e.limit, e.currency)),
      figure('Excess', e => amount(e.excess, e.currency)), text('Deadline, London', e => minute(e.until)), text('Status', e => badge(e.open ? 'OPEN' : 'CLOSED')), prose('Outcome', outcome),
    ],
  });
}

const exchange = ({ date, receives, pays }) => `${date}: receives ${money(receives)}, pays ${money(pays)}`;

function whySwapped({ role, reason, near }) {
  return role === 'borrower' ? `Puts off its own payment of ${near.receives.currency}, after a ${reason}` : `Lends ${near.pays.currency} for another member's ${reason}`;
}

function mandatorySwaps(member) {
  return list('Mandatory swaps', {
    path: 'mandatory-swaps', field: 'swaps', filters: { member }, size: 20, empty: 'No mandatory swap is open.', onlyIf: ({ swaps }) => swaps.length > 0,
    columns: [
      text('Contract', s => contractLink(s.contract_id)), text('Account', 'account'), text('Role', s => words(s.role)), prose('Why', whySwapped),
      prose('Near leg', s => exchange(s.near)), prose('Far leg', s => exchange(s.far)),
    ],
    below: () => foot("The house binds members to these at mid, and a lender only within its mandatory swap limit. Each leg is netted into its day's funding."),
  });
}

// Until a day is final, the forecast says what it will come to.
const paymentsOf = (day, { forecast = [] }) =>
  day.stage === 'EXPECTED' ? forecast.filter(total => total.date === day.date).map(total => ({ ...total, outstanding: total.amount })) : day.funding;

function funding(member) {
  return list('Funding: netted payments, positive if the member receives', {
    path: 'funding', field: 'days.funding', filters: { member }, cursor: null, empty: 'Nothing is delivered today.',
    rows: answer => answer.days.flatMap(day => paymentsOf(day, answer).map(f => ({ date: day.date, cut_off: day.cut_off, status: day.stage, ...f }))),
    columns: [
      text('Date', 'date'), who(), text('Currency', 'currency'), figure('Net amount', f => signed(f.amount, f.currency)),
      figure('Outstanding', f => signed(f.outstanding, f.currency)), text('Pay-ins due, London', f => minute(f.cut_off)), text('Status', f => badge(f.status)),
      isOperator() && actions(f => f.status !== 'EXPECTED' && Number(f.outstanding) < 0 ? confirmPayIn(f)
        : f.reference && reversePayIn({ ...f, what: `${f.reference}: the ${f.currency} of ${f.member} for ${f.date}.` })),
    ],
  });
}

const confirmPayIn = ({ date, member, currency, outstanding, status }) => action('Confirm pay-in', () => ({
  about: `${member} owes ${money({ currency, amount: outstanding.slice(1) })} for ${date}. Confirm it only once the bank has all of it.`,
  fields: [amountField('amount', 'Amount', { currency, value: outstanding.slice(1) }), reference()],
  will: values => `${money({ currency, amount: values.amount })} is recorded as paid in by ${member}, and goes towards that day's pay-outs.` +
    (status === 'MISSED' ? ' Its own pay-outs are released once it owes nothing more.' : ''),
}), (values, send) => send(`funding/${date}/pay-ins`, { member, currency, ...values }));

function fixed(member) {
  return list('Fixed and settling, in USD', {
    path: 'fixings/settlements', field: 'settlements', filters: { member }, empty: 'No fixed contract is waiting to settle.',
    columns: [
      text('Settles', 'settlement_date'), text('Trade', s => tradeLink(s.clearing_id)), text('Account', 'account'), text('Pair', 'pair'), figure('Fixing', s => s.fixing.rate),
      figure('Settlement amount', s => signed(s.settlement_amount)), figure('Margin received', s => signed(s.variation)),
      figure('Margin to come', s => signed(sum([s.net_settlement_amount, -s.forecast], Number))), figure('Net on the day', s => signed(s.forecast)),
    ],
    below: ({ settlements }) => settlements.length > 0 &&
      foot('Each end of day before settlement pays variation margin, so the net is an estimate until the last.', link('Cash forecast', 'forecast', { member, kind: 'settlement' })),
  });
}

function ladder(member, currency) {
  return list('Ladder against limits', {
    path: 'ladder', field: 'rungs', filters: { member, currency }, empty: 'No deliverable is open.',
    columns: [
      text('Date', 'date'), who(), text('Currency', 'currency'), figure('Exchanges and premiums', r => signed(r.amount, r.currency)),
      dollars('Payable, USD', r => Math.max(0, r.payable)), figure('Of position limit', r => gauge(r.payable, r.position_limit)),
      dollars('With options, USD', r => Math.max(0, r.exposure)), figure('Of exposure limit', r => gauge(r.exposure, r.exposure_limit)),
    ],
    below: ({ rungs }) => rungs.length > 0 && foot('Limits leave out the variation margin that is returned, so these are not the amounts to pay.'),
  });
}

const limitField = (name, label, value) => amountField(name, label, { currency: 'USD', value });

export function settlementLimits(member) {
  const path = `members/${member}/settlement-limits`;
  const holds = (currency, position) => `${member} has a settlement event if it is to pay more than USD ${amount(position)} in ${currency} at spot.`;
  const change = ({ currency, position, mandatory_swap: swap }, etag) => action('Change', () => ({
    title: `${member}'s limits in ${currency}`, verb: 'Set', etag,
    fields: [limitField('position', 'Position limit, USD', position), limitField('mandatory_swap', 'Mandatory swap limit, USD', swap)],
    will: values => `${holds(currency, values.position)} It can be bound to lend up to USD ${amount(values.mandatory_swap)} of it.`,
  }), (_, send, changes) => send(path, { currency, ...someOf(changes) }), 'risk');
  const askForLess = ({ currency, position }, etag) => action('Ask for less', () => ({
    title: `${member}'s limits in ${currency}`, verb: 'Ask', etag, fields: limitField('position', 'Position limit, USD', position),
    will: values => `Once an operator approves, ${holds(currency, values.position)}`,
  }), async (values, send) => {
    await send(path + '/request', { currency, ...values });
    return 'The house has been asked. The limit stays as it is until an operator approves.';
  }, 'risk');
  const answer = ({ currency, position, requested }, etag, label, approve) => action(label, () => ({
    etag, about: [`${member} asks for USD ${amount(requested)} in ${currency}.`, approve ? holds(currency, requested) : `Its position limit stays at USD ${amount(position)}.`],
  }), (_, send) => send(path + '/answer', { currency, approve }), 'risk');
  return panel('Settlement limits, in USD', () => get(path), ({ limits, etag, reduction_service: isIn }) => [
    table([
      text('Currency', 'currency'), dollars('Exposure', 'exposure'), dollars('Position', 'position'), dollars('Asked for', 'requested'), dollars('Mandatory swaps', 'mandatory_swap'),
      actions(row => [isOperator() && row.requested != null && [answer(row, etag, 'Approve', true), answer(row, etag, 'Decline', false)], (isOperator() ? change : askForLess)(row, etag)]),
    ], limits, 'This member has no settlement limits.'),
    foot(`${member} is ${isIn ? '' : 'not '}in the reduction service.`, reductionService(member, !isIn, etag)),
  ], { tools: exportAll(path, 'limits') });
}

const reductionService = (member, join, etag) => action(join ? 'Join the service' : 'Leave the service', () => ({
  etag, verb: join ? 'Join' : 'Leave',
  about: join ? `The house will swap an excess of ${member}'s with other members of the service before the deadline, for no fee. ${member} may be bound to lend to them in turn.`
    : `An excess of ${member}'s will wait for the deadline, and bear the fee.`,
}), async (_, send) => {
  await send(`members/${member}/reduction-service`, { join });
  return `${member} has ${join ? 'joined' : 'left'} the reduction service.`;
}, 'trade');
