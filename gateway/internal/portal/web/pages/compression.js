import { get, isOperator, ownCode, splitAccount } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, h, link } from '../kit/dom.js';
import { exportAll, exportShown } from '../kit/export.js';
import { choice, filters, input, pick, pickAccount } from '../kit/form.js';
import { booking, counted, minute, money, signed, yesNo } from '../kit/format.js';
import { list } from '../kit/list.js';
import { card, panel } from '../kit/panel.js';
import { facts, figure, table, text } from '../kit/table.js';
import { termsColumns } from '../kit/terms.js';
import { contractLink } from './contract.js';

const orders = {
  'Today only': { will: account => `${account} is compressed at the end of today.` },
  'Every day': { standing: true, will: account => `${account} is compressed at the end of every business day, from tomorrow if today's cut-off has passed.` },
  'Stop the standing order': { standing: false, will: account => `${account} is no longer compressed every day.` },
};

const mostShown = 4;
const resultLink = (label, { date, number, account }) => link(label, 'compression', { date, number, member: isOperator() && splitAccount(account).member });
const lines = parts => parts.map(part => h('div', {}, part));
const ended = result => lines([...result.ended.slice(0, mostShown).map(contractLink), ...result.ended.length > mostShown ? [resultLink(`All ${counted(result.ended.length, 'contract')}`, result)] : []]);

export function compression({ date, member, number }) {
  if (number) return oneResult({ date, member, number });
  return [
    list('Orders', {
      path: 'compression', field: 'orders', cursor: null, load: path => get(path, { limit: 1 }), empty: 'No account is to be compressed.',
      columns: [text('Account', 'account'), text('Every day from', 'standing_from'), text('Asked for', 'requested')],
      below: page => foot(`Today's cut-off is ${minute(page.cut_off)} London. Compression runs at the end of the day.`), tools: !isOperator() && order(),
    }),
    filters('compression', [input('date', 'Results of', { type: 'date', value: date }), isOperator() && input('member', 'Member', { value: member })]),
    list('Results', {
      path: 'compression', field: 'results', filters: { date, member }, empty: page => `Nothing was compressed on ${page.date}.`,
      columns: [
        text('Result', result => resultLink(`Compression ${result.number}`, result)), text('Date', 'date'), text('Account', booking), text('Product', 'product'), text('Pair', 'pair'),
        text('Contracts ended', ended), text('Contracts born', result => result.born.length > 0 ? lines(result.born.map(held => contractLink(held.id))) : 'None'),
        figure('Margin carried', result => money(result.mark)),
      ],
    }),
    panel('Margin reduction: proposed trades', () => get('margin-reduction'), ({ participants }) => table([
      text('Member', 'member'), text('Trade ID', 'trade_id'), text('With', 'counterparty'), text('Side', 'side'), termsColumns(),
      figure('Change in margin, USD', proposal => signed(proposal.margin_change)),
    ], participants.flatMap(({ member: code, proposals }) => (proposals ?? []).map(proposal => ({ member: code, ...proposal }))),
    participants.length ? 'The last cycle proposed no trade.' : 'The service has not been joined.'), { tools: [isOperator() ? cycle() : join(), exportShown()] }),
  ];
}

// oneResult reads a result once, since it never changes.
async function oneResult(named) {
  const { date, results: [result] } = await get('compression', named);
  if (!result) throw new Error(`There is no compression ${named.number} of yours on ${date}.`);
  return [
    card(`Compression ${result.number}`, [
      facts([
        ['Date', result.date], ['Account', booking(result)], ['Product', `${result.product} ${result.pair}`], ['Ended', counted(result.ended.length, 'contract')],
        [result.born.length > 0 ? 'Variation margin carried' : 'Variation margin handed back', money(result.mark)],
      ]),
      foot(link(`← All results of ${date}`, 'compression', { date, member: named.member })),
    ]),
    card('Contracts born', table([text('Contract', held => contractLink(held.id)), text('UTI', 'uti'), text('Side', 'side'), termsColumns()], result.born, 'None: the contracts netted to nothing.')),
    list('Contracts ended', {
      path: 'compression', cursor: null, load: () => result, rows: () => result.ended.map(id => ({ id })),
      columns: [text('Contract', held => contractLink(held.id))], exporter: exportAll('compression', 'results.ended', named),
    }),
  ];
}

const order = () => action('Order compression', async () => ({
  about: "Nets an account's like contracts. Its cash flows and risk stay the same, and their trades can no longer be cancelled.",
  fields: [await pickAccount('account', 'Account'), choice('when', 'When', Object.keys(orders))], will: ({ account, when }) => orders[when].will(account),
}), ({ account, when }, send) => send('compression', { account: splitAccount(account).account, standing: orders[when].standing }));

const join = () => action('Join or leave', () => ({
  verb: 'Save', fields: pick('join', 'Take part in margin reduction', [true, false].map(yesNo)),
  will: ({ join: part }) => `${ownCode()} is ${part === yesNo(true) ? 'shown' : 'no longer shown'} trades that would lower its margin. Nothing is booked.`,
}), ({ join: part }, send) => send('margin-reduction', { opt_in: part === yesNo(true) }));

const cycle = () => action('Run a cycle', () => ({ about: 'Proposes trades to the members that have joined. It books nothing.' }),
  async (_, send) => `The cycle proposed ${(await send('margin-reduction/cycles')).trades} trades.`, 'risk');
