import { get, isOperator, memberCodes, ownCode, splitAccount } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, h } from '../kit/dom.js';
import { amountField } from '../kit/fields.js';
import { check, choice, filters, needed, pickAccount, reason, reference, someOf } from '../kit/form.js';
import { amount, badge, instant, money, words, yesNo } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE, panel } from '../kit/panel.js';
import { actions, dollars, facts, figure, prose, text } from '../kit/table.js';
import { confirmSize, lodge, movementsPanel, waitingPanel, withdrawablePanel } from './movements.js';
import { reverseCall } from './reversals.js';

export async function collateral({ member }) {
  return [
    isOperator() && filters('collateral', choice('member', 'Member', ['', ...await memberCodes()], member)),
    callsPanel('Calls', { member }),
    waitingPanel(member),
    list('Collateral', {
      path: 'collateral', field: 'assets', filters: { member }, every: 2 * LIVE, tools: [isOperator() && deposit(), lodge()], empty: 'No collateral is held.',
      columns: [
        text('Account', 'account'), text('Asset', 'asset'), figure('Amount', held => amount(held.amount, held.asset)),
        dollars('After haircut, USD', 'value'), dollars('Used, USD', 'used'),
      ],
    }),
    withdrawablePanel(member),
    heldBackPanel(member),
    movementsPanel(member),
    !isOperator() && coverChoices(ownCode()),
  ];
}

export const heldBackPanel = member => list('Gains held back', {
  path: 'collateral/held-back', field: 'gains', filters: { member }, every: 10_000, onlyIf: ({ gains }) => gains.length > 0, empty: '',
  columns: [text('Account', 'account'), text('Gained on', 'date'), figure('Amount', money), prose('Why', 'reason')],
  below: () => foot('These count as cover, but cannot be withdrawn until they are funded.'),
});

const isOwed = call => call.status === 'CALLED' || call.status === 'OVERDUE';
const madeOf = call => Object.entries(call.parts).filter(([, part]) => Number(part) !== 0).map(([name, part]) => h('div', {}, `${words(name)} ${amount(part, call.currency)}`));

export const callsPanel = (title, narrowing) => list(title, {
  path: 'calls', filters: narrowing, cursor: 'before', size: 20, every: LIVE, empty: narrowing.outstanding ? 'No call is outstanding.' : 'There has been no call.',
  columns: [
    text('Call', 'id'), text('Account', 'account'), figure('Amount', money), prose('For', madeOf), text('Bank', 'bank'),
    text('Due, London', call => instant(call.due)), text('Status', call => badge(call.status)),
    isOperator() && actions(call => isOwed(call) ? [confirmCall(call), cancelCall(call)] : call.status === 'PAID' && reverseCall(call)),
  ],
});

const confirmCall = call => action('Confirm', () => ({
  title: `Confirm call ${call.id}`, about: `The bank has said that it paid ${money(call)} for ${call.account}. It ${call.levy ? 'goes to the default fund' : 'becomes cover'} at once.`,
}), (_, send) => send(`calls/${call.id}/confirm`));

const cancelCall = call => action('Cancel', () => ({
  title: `Cancel call ${call.id}`, about: `${call.account} will no longer owe ${money(call)}.`, fields: reason(), grave: true,
}), (values, send) => send(`calls/${call.id}/cancel`, values));

const deposit = () => action('Record a deposit', async () => ({
  about: 'Cash that the bank has received.',
  fields: [await pickAccount('account', 'Account'), needed('currency', 'Currency'), amountField('amount', 'Amount', { currencyFrom: 'currency' }), reference(), confirmSize()],
  will: d => `${money({ ...d, currency: d.currency.toUpperCase() })} becomes cover for ${d.account} at once.`,
}), async (values, send) => {
  const d = await send('collateral/deposits', { ...values, ...splitAccount(values.account) });
  return d.credited ? `${money(d)} is credited to ${d.member}/${d.account}.`
    : ['Nothing has been credited.', `The reference ${d.reference} was credited before. Another payment needs a reference of its own.`];
});

export function coverChoices(member) {
  const path = `members/${member}/cover`;
  return panel('Choices of cover', () => get(path), chosen => [
    facts([
      ['Uses tolerance', yesNo(chosen.tolerance)], ['Tolerance limit, USD', amount(chosen.tolerance_limit)],
      ['Opted out of the buffer', yesNo(chosen.no_buffer)], ['Securities used before cash', yesNo(chosen.securities_first)],
    ]),
    foot(action('Change choices', () => ({
      etag: chosen.etag,
      will: next => `${member} ${next.tolerance ? 'may use tolerance' : 'has no tolerance'}, is ${next.no_buffer ? 'not ' : ''}called for the buffer, and covers its margin with ${next.securities_first ? 'securities' : 'cash'} first.`,
      fields: [
        check('tolerance', 'Use tolerance', chosen.tolerance), check('no_buffer', 'Opt out of the buffer', chosen.no_buffer),
        check('securities_first', 'Use securities before cash', chosen.securities_first),
      ],
    }), (_, send, changes) => send(path, someOf(changes)), 'treasury')),
  ], { half: true });
}
