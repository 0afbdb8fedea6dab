import { get, isOperator, splitAccount } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot } from '../kit/dom.js';
import { choice, filters, input, pick, pickAccount } from '../kit/form.js';
import { booking, minute, money, signed, yesNo } from '../kit/format.js';
import { pager, panel } from '../kit/panel.js';
import { figure, table, text } from '../kit/table.js';
import { termsColumns } from '../kit/terms.js';

const orders = { 'Today only': undefined, 'Every day': true, 'Stop the standing order': false };

export function compression({ date, after }) {
  const load = () => get('compression', { date, after });
  return [
    panel('Orders', load, page => [
      table([text('Account', 'account'), text('Every day from', 'standing_from'), text('Asked for', 'requested')], page.orders, 'No account is to be compressed.'),
      foot(`Today's cut-off is ${minute(page.cut_off)} London. Compression runs at the end of the day.`),
    ], { tools: !isOperator() && order() }),
    filters('compression', input('date', 'Results of', { type: 'date', value: date })),
    panel('Results', load, page => [table([
      text('Date', 'date'), text('Account', booking), text('Product', 'product'), text('Pair', 'pair'),
      figure('Contracts ended', result => result.ended.length), figure('Contracts opened', result => result.born?.length ?? 0), figure('Margin carried', result => money(result.mark)),
    ], page.results, `Nothing was compressed${page.date ? ` on ${page.date}` : ''}.`), pager('compression', { date, after }, 'after', page.next)]),
    panel('Margin reduction: proposed trades', () => get('margin-reduction'), ({ participants }) => table([
      text('Member', 'member'), text('Trade ID', 'trade_id'), text('With', 'counterparty'), text('Side', 'side'), termsColumns(),
      figure('Change in margin, USD', proposal => signed(proposal.margin_change)),
    ], participants.flatMap(({ member, proposals }) => (proposals ?? []).map(proposal => ({ member, ...proposal }))),
    participants.length ? 'The last cycle proposed no trade.' : 'The service has not been joined.'), { tools: isOperator() ? cycle() : join() }),
  ];
}

const order = () => action('Order compression', async () => ({
  about: "Nets an account's like contracts. Its cash flows and risk stay the same.",
  fields: [await pickAccount('account', 'Account'), choice('when', 'When', Object.keys(orders))],
}), ({ account, when }, send) => send('compression', { account: splitAccount(account).account, standing: orders[when] }));

const join = () => action('Join or leave', () => ({ verb: 'Save', fields: pick('join', 'Take part in margin reduction', [true, false].map(yesNo)) }),
  ({ join }, send) => send('margin-reduction', { opt_in: join === yesNo(true) }));

const cycle = () => action('Run a cycle', () => ({ about: 'Proposes trades to the members that have joined. It books nothing.' }),
  async (_, send) => `The cycle proposed ${(await send('margin-reduction/cycles')).trades} trades.`, 'risk');
