import { get, isOperator, memberCodes } from '../kit/api.js';
import { empty } from '../kit/dom.js';
import { choice, filters, input } from '../kit/form.js';
import { amount, signed, words } from '../kit/format.js';
import { card, pager, panel } from '../kit/panel.js';
import { actions, figure, table, text } from '../kit/table.js';
import { reverseEntry } from './reversals.js';

export async function cash(parameters) {
  const members = await memberCodes(), asked = { member: members[0], ...parameters };
  if (!asked.member) return card('Cash statement', empty('The house has no members yet.'));
  const load = () => get('ledger', { ...asked, limit: 50 });
  return [
    filters('cash', [
      isOperator() && choice('member', 'Member', members, asked.member), input('account', 'Account, as H', { value: asked.account }),
      input('from', 'From', { type: 'date', value: asked.from }), input('to', 'To', { type: 'date', value: asked.to }),
    ]),
    panel('Balances', load, ({ balances }) => table([
      text('Purse', 'purse'), text('Currency', 'currency'), figure('Opening', b => amount(b.opening, b.currency)), figure('Closing', b => amount(b.closing, b.currency)),
    ], balances.filter(b => Number(b.opening) !== 0 || Number(b.closing) !== 0), 'There is no balance.')),
    panel('Entries, positive if the member receives', load, page => [
      table([
        text('Date', 'date'), text('Purse', 'purse'), text('What', entry => words(entry.kind)), text('Reference', 'reference'),
        text('Currency', 'currency'), figure('Amount', entry => signed(entry.amount, entry.currency)),
        isOperator() && actions(entry => reverseEntry(entry, asked.member)),
      ], page.entries, 'No cash moved on these days.'),
      pager('cash', parameters, 'offset', page.next),
    ]),
  ];
}
