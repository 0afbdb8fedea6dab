import { get, isOperator, memberCodes } from '../kit/api.js';
import { empty, foot, link } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { choice, filters, input } from '../kit/form.js';
import { amount, signed, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { card, panel } from '../kit/panel.js';
import { actions, figure, table, text } from '../kit/table.js';
import { reverseEntry } from './reversals.js';

// A payment of variation margin is an entry between two purses of one account, so a list of all the purses has it twice.
const everyPurse = 'every purse', purses = ['cash', 'delivery', 'fund', 'liquidity', 'variation', 'premium', everyPurse];
const byContract = ['variation margin', 'NPV payment', 'price alignment'];

export async function cash(parameters) {
  const members = await memberCodes(), [owner, name] = parameters.account?.split('/') ?? [];
  const { purse = 'cash', ...asked } = { member: members[0], ...parameters };
  if (!asked.member) return card('Cash statement', empty('The house has no members yet.'));
  // The list of members always has one chosen, so an account that names its own must win.
  if (name && isOperator()) asked.member = owner.toUpperCase();
  const what = entry => byContract.includes(entry.kind)
    ? link(words(entry.kind), 'pnl', { date: entry.date, account: entry.purse.split(':')[0] }) : words(entry.kind);
  const purseLink = ({ purse: held }) => link(held, 'cash', { ...asked, account: held.split(':')[0], purse: held.split(':')[1] });
  return [
    filters('cash', [
      isOperator() && choice('member', 'Member', members, asked.member),
      input('account', 'Account', { value: asked.account, placeholder: `H or ${asked.member}/H` }), choice('purse', 'Entries of', purses, purse),
      input('from', 'From', { type: 'date', value: asked.from }), input('to', 'To', { type: 'date', value: asked.to }),
    ]),
    panel('Balances', () => get('ledger', { ...asked, limit: 1 }), ({ balances }) => table([
      text('Purse', purseLink), text('Currency', 'currency'), figure('Opening', b => amount(b.opening, b.currency)), figure('Closing', b => amount(b.closing, b.currency)),
    ], balances.filter(b => Number(b.opening) !== 0 || Number(b.closing) !== 0), 'There is no balance.'), { tools: exportAll('ledger', 'balances', asked) }),
    list('Entries, positive if the member receives', {
      path: 'ledger', field: 'entries', filters: { ...asked, purse: purse === everyPurse ? '' : purse }, cursor: 'offset', empty: 'Nothing moved here on these days.',
      columns: [
        text('Date', 'date'), text('Purse', 'purse'), text('What', what), text('Reference', 'reference'),
        text('Currency', 'currency'), figure('Amount', entry => signed(entry.amount, entry.currency)),
        isOperator() && actions(entry => reverseEntry(entry, asked.member)),
      ],
      below: () => purse === everyPurse && foot('An entry between two of these purses is listed under each, with opposite signs.'),
    }),
  ];
}
