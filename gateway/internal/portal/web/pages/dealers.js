import { foot } from '../kit/dom.js';
import { filters } from '../kit/form.js';
import { amount, booking, number } from '../kit/format.js';
import { list } from '../kit/list.js';
import { dollars, figure, prose, text } from '../kit/table.js';
import { chooseMember } from './stress.js';

export async function dealers(parameters) {
  const { member, field, none } = await chooseMember(parameters.member);
  return none || [
    field && filters('dealers', field),
    list('Estimated liabilities of each dealer and branch, in USD', {
      path: 'dealer-liabilities', field: 'estimates', filters: { member }, cursor: null, empty: 'There is no house account.',
      columns: [
        text('Sub-account', booking), prose('Whose trades', e => e.parties.join(', ')), figure('Contracts', e => number(e.open_contracts)),
        dollars('Margin alone', 'initial_margin'), dollars('Unpaid loss alone', 'unpaid_loss'), dollars('Liabilities alone', 'liabilities_alone'), dollars('Share', 'share'),
      ],
      below: all => foot(`The shares add up to ${amount(all.liabilities)}, the liabilities of the house accounts of ${all.member}. ` +
        'They go by what each would need alone, with no offset from the others. Only the account is ever called.'),
    }),
  ];
}
