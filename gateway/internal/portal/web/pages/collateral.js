import { get, isOperator, ownCode, splitAccount } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot } from '../kit/dom.js';
import { check, needed, pickAccount, reason, reference, someOf } from '../kit/form.js';
import { amount, badge, instant, minute, money, words, yesNo } from '../kit/format.js';
import { LIVE, pager, pageSize, panel } from '../kit/panel.js';
import { actions, dollars, facts, figure, prose, table, text } from '../kit/table.js';
import { reverseCall, reverseLodgement } from './reversals.js';

export function collateral(parameters) {
  return [
    callsPanel('Calls', { before: parameters.before, limit: 15 }),
    panel('Collateral', () => get('collateral', { after: parameters.assets, limit: pageSize }), ({ assets, next }) => [table([
      text('Account', 'account'), text('Asset', 'asset'), figure('Amount', held => amount(held.amount, held.asset)),
      dollars('After haircut, USD', 'value'), dollars('Used, USD', 'used'),
    ], assets, 'No collateral is held.'), pager('collateral', parameters, 'assets', next)], { every: 2 * LIVE, tools: [isOperator() && [deposit(), lodge()], withdraw()] }),
    heldBackPanel(),
    panel('Lodgements and withdrawals', () => get('collateral/movements', { before: parameters.movements, limit: 15 }), ({ movements, next }) => [table([
      text('London time', m => instant(m.at)), text('Account', 'account'), text('Asset', 'asset'), figure('Amount', m => amount(m.amount, m.asset)),
      text('Reference', 'reference'), text('Status', m => badge(m.status)), prose('Reason', 'reason'),
      isOperator() && actions(m => m.status === 'LODGED' && reverseLodgement(m)),
    ], movements, 'There have been none.'), pager('collateral', parameters, 'movements', next)]),
    !isOperator() && coverChoices(ownCode()),
  ];
}

export const heldBackPanel = () => panel('Gains held back', () => get('collateral/held-back'), ({ gains }) => [
  table([text('Account', 'account'), text('Gained on', 'date'), figure('Amount', money), prose('Why', 'reason')], gains, ''),
  foot('These count as cover, but cannot be withdrawn until they are funded.'),
], { every: 10_000, onlyIf: ({ gains }) => gains.length > 0 });

const isOwed = call => call.status === 'CALLED' || call.status === 'OVERDUE';
const madeOf = call => Object.entries(call.parts).filter(([, part]) => Number(part) !== 0).map(([name]) => words(name)).join(', ');

export function callsPanel(title, parameters) {
  return panel(title, () => get('calls', parameters), page => [
    table([
      text('Call', 'id'), text('Account', 'account'), figure('Amount', money), prose('For', madeOf), text('Bank', 'bank'),
      text('Due, London', call => instant(call.due)), text('Status', call => badge(call.status)),
      isOperator() && actions(call => isOwed(call) ? [confirmCall(call), cancelCall(call)] : call.status === 'PAID' && reverseCall(call)),
    ], page.calls, parameters.outstanding ? 'No call is outstanding.' : 'There has been no call.'),
    pager('collateral', { before: parameters.before }, 'before', page.next),
  ], { every: LIVE });
}

const confirmCall = call => action('Confirm', () => ({
  title: `Confirm call ${call.id}`, about: `The bank has said that it paid ${money(call)} for ${call.account}. It ${call.levy ? 'goes to the default fund' : 'becomes cover'} at once.`,
}), (_, send) => send(`calls/${call.id}/confirm`));

const cancelCall = call => action('Cancel', () => ({
  title: `Cancel call ${call.id}`, about: `${call.account} will no longer owe ${money(call)}.`, fields: reason(), grave: true,
}), (values, send) => send(`calls/${call.id}/cancel`, values));

// A reference that has been used gets its first outcome again, so each of these says how the movement stands.
const movement = (label, { path, about, asset, more, outcome }) => action(label, async () => ({
  about, fields: [await pickAccount('account', 'Account'), needed(...asset), needed('amount', 'Amount'), reference(), more?.()],
}), async (values, send) => outcome(await send(path, { ...values, ...splitAccount(values.account) })));

const moved = m => `${m.asset} ${amount(m.amount, m.asset)}`;

const confirmSize = () => check('confirm', 'The amount is right, though far above the usual size');

const deposit = () => movement('Record a deposit', {
  path: 'collateral/deposits', about: 'Cash that the bank has received.', asset: ['currency', 'Currency'], more: confirmSize,
  outcome: d => d.credited ? `${money(d)} is credited to ${d.member}/${d.account}.`
    : ['Nothing has been credited.', `The reference ${d.reference} was credited before. Another payment needs a reference of its own.`],
});

const lodge = () => movement('Lodge securities', {
  path: 'collateral/lodgements', about: 'Securities that the custodian has received.', asset: ['asset', 'ISIN'], more: confirmSize,
  outcome: m => `${moved(m)} was lodged in ${m.account} at ${minute(m.at)} London, under the reference ${m.reference}.`,
});

const withdraw = () => movement('Ask for collateral back', {
  path: 'collateral/withdrawals', about: 'It is paid at 09:30 London, if the account then keeps its liabilities and buffer.', asset: ['asset', 'Currency or ISIN'],
  outcome: m => m.status === 'REQUESTED' ? `${moved(m)} is to be paid from ${m.account} at ${minute(m.at)} London.`
    : ['Nothing more will be paid.', `The reference ${m.reference} was paid at ${minute(m.at)} London. Another withdrawal needs a reference of its own.`],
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
      fields: [
        check('tolerance', 'Use tolerance', chosen.tolerance), check('no_buffer', 'Opt out of the buffer', chosen.no_buffer),
        check('securities_first', 'Use securities before cash', chosen.securities_first),
      ],
    }), (_, send, changes) => send(path, someOf(changes)), 'treasury')),
  ], { half: true });
}
