import { isOperator } from '../kit/api.js';
import { choice, filters, input } from '../kit/form.js';
import { badge, signed, tradeLink, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { figure, text } from '../kit/table.js';
import { termsColumns } from '../kit/terms.js';
import { accountOf, contractLink } from './contract.js';
import { products } from './trades.js';

export function contracts({ member, account, product, pair }) {
  return [
    filters('contracts', [
      isOperator() && input('member', 'Member', { value: member }), input('account', 'Account, as H', { value: account }),
      choice('product', 'Product', ['', ...products], product), input('pair', 'Pair', { value: pair }),
    ]),
    list('Open contracts, oldest first', {
      path: 'contracts', filters: { member, account, product, pair }, empty: 'No open contract matches.',
      columns: [
        text('Contract', c => contractLink(c.contract_id)), text('From', c => c.origin ? words(c.origin) : tradeLink(c.clearing_id)),
        text('Account', accountOf), text('Side', 'side'), termsColumns(),
        text('Status', c => badge(c.status)), figure('Value, USD', c => c.valuation ? signed(c.valuation.value_usd) : c.unvalued?.code),
      ],
    }),
  ];
}
