import { get, isOperator, memberCodes, ownCode } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, link } from '../kit/dom.js';
import { choice, filters, input, needed, reference, someOf } from '../kit/form.js';
import { amount, badge, gauge, instant, signed, tradeLink } from '../kit/format.js';
import { panel } from '../kit/panel.js';
import { actions, dollars, figure, table, text } from '../kit/table.js';
import { reversePayIn } from './reversals.js';

const mostRows = 60;

export async function settlement({ member, currency }) {
  const who = isOperator() && text('Member', 'member');
  return [
    filters('settlement', [isOperator() && choice('member', 'Member', ['', ...await memberCodes()], member), input('currency', 'Currency', { value: currency })]),
    panel('Funding: netted payments, positive if the member receives', () => get('funding', { member }), ({ days }) => table([
      text('Date', 'date'), who, text('Currency', 'currency'), figure('Net amount', f => signed(f.amount, f.currency)),
      figure('Outstanding', f => signed(f.outstanding, f.currency)), text('Pay-ins due, London', f => instant(f.cut_off)), text('Status', f => badge(f.status)),
      isOperator() && actions(f => Number(f.outstanding) < 0 ? confirmPayIn(f) : f.reference && reversePayIn({ ...f, what: `${f.reference}: the ${f.currency} of ${f.member} for ${f.date}.` })),
    ], days.flatMap(day => day.funding.map(f => ({ date: day.date, cut_off: day.cut_off, ...f }))), 'No day has been netted yet.')),
    panel('Fixed and settling, in USD', () => get('fixings/settlements'), ({ settlements }) => [
      table([
        text('Settles', 'settlement_date'), text('Trade', s => tradeLink(s.clearing_id)), text('Account', 'account'), text('Pair', 'pair'), figure('Fixing', s => s.fixing.rate),
        figure('Settlement amount', s => signed(s.settlement_amount)), figure('Margin received', s => signed(s.variation)), figure('Net to settle', s => signed(s.net_settlement_amount)),
      ], settlements.slice(0, mostRows), 'No fixed contract is waiting to settle.'),
      settlements.length > mostRows && foot(link('The reports have them all', 'reports')),
    ]),
    panel('Ladder against limits', () => get('ladder', { member, currency }), ({ rungs }) => [
      table([
        text('Date', 'date'), who, text('Currency', 'currency'), figure('Net amount', r => signed(r.amount, r.currency)),
        dollars('Payable, USD', r => Math.max(0, r.payable)), figure('Of position limit', r => gauge(r.payable, r.position_limit)),
        dollars('With options, USD', r => Math.max(0, r.exposure)), figure('Of exposure limit', r => gauge(r.exposure, r.exposure_limit)),
      ], rungs.toSorted((a, b) => a.date.localeCompare(b.date)).slice(0, mostRows), 'No deliverable is open.'),
      rungs.length > mostRows && foot(`These are the first ${mostRows} of ${rungs.length}. Choose a currency to see further.`),
    ]),
    (member || !isOperator()) && settlementLimits(member ?? ownCode()),
  ];
}

const confirmPayIn = ({ date, member, currency, outstanding }) => action('Confirm pay-in', () => ({
  about: `The bank has received ${currency} from ${member} for ${date}.`, fields: [needed('amount', 'Amount', { value: outstanding.slice(1) }), reference()],
}), (values, send) => send(`funding/${date}/pay-ins`, { member, currency, ...values }));

export function settlementLimits(member) {
  const path = `members/${member}/settlement-limits`;
  const change = ({ currency, position, mandatory_swap: swap }, etag) => action('Change', () => ({
    title: `${member}'s limits in ${currency}`, verb: 'Set', etag,
    fields: [needed('position', 'Position limit, USD', { value: position }), needed('mandatory_swap', 'Mandatory swap limit, USD', { value: swap })],
  }), (_, send, changes) => send(path, { currency, ...someOf(changes) }), 'risk');
  const askForLess = ({ currency, position }, etag) => action('Ask for less', () => ({
    title: `${member}'s limits in ${currency}`, verb: 'Ask', etag, fields: needed('position', 'Position limit, USD', { value: position }),
  }), async (values, send) => {
    await send(path + '/request', { currency, ...values });
    return 'The house has been asked. The limit stays as it is until an operator approves.';
  }, 'risk');
  const answer = ({ currency, requested }, etag, label, approve) => action(label, () => ({ etag, about: `${member} asks for USD ${amount(requested)} in ${currency}.` }),
    (_, send) => send(path + '/answer', { currency, approve }), 'risk');
  return panel('Settlement limits, in USD', () => get(path), ({ limits, etag }) => table([
    text('Currency', 'currency'), dollars('Exposure', 'exposure'), dollars('Position', 'position'), dollars('Asked for', 'requested'), dollars('Mandatory swaps', 'mandatory_swap'),
    actions(row => [isOperator() && row.requested != null && [answer(row, etag, 'Approve', true), answer(row, etag, 'Decline', false)], (isOperator() ? change : askForLess)(row, etag)]),
  ], limits, 'This member has no settlement limits.'));
}
