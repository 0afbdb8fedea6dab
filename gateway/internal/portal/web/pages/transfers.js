import { accountNames, get, isOperator, ownCode, request } from '../kit/api.js';
import { notice } from '../kit/dom.js';
import { action, ask, check, choice, input, needed, reference } from '../kit/form.js';
import { badge, minute, signed } from '../kit/format.js';
import { LIVE, pager, panel } from '../kit/panel.js';
import { actions, figure, prose, table, text } from '../kit/table.js';

const scope = t => t.portfolio ? 'Whole portfolio' : t.pair ?? t.defaulted_client ?? t.indirect_client ?? `${t.contracts?.length ?? 0} contracts`;
const outcome = t => t.reason ? t.details?.[ownCode()] ?? t.reason.text : t.status === 'WAITING' ? `Awaits ${t.awaits?.join(', ')} until ${minute(t.deadline)}` : '';

export function transfers(parameters) {
  return panel('Transfers, newest first', () => get('transfers', { ...parameters, limit: 50 }), page => [
    table([
      text('Transfer', 'id'), text('Asked, London', t => minute(t.at)), text('From', 'from'), text('To', 'to'), text('What', scope), text('Reference', 'reference'),
      text('Status', t => badge(t.status)), prose('Detail', outcome), actions(t => t.status === 'WAITING' && [mayAgree(t) && answer(t, 'Agree', true), answer(t, 'Refuse', false)]),
    ], page.transfers, 'There has been no transfer.'),
    pager('transfers', parameters, 'before', page.next),
  ], { every: 2 * LIVE, tools: propose() });
}

const mayAgree = transfer => isOperator() || transfer.awaits?.includes(ownCode());

function preview({ contracts, sides }) {
  return [
    `${contracts?.length ?? 0} contracts would move.`,
    table([text('Account', 'account'), figure('Headroom now, USD', side => signed(side.before.headroom)), figure('Afterwards', side => signed(side.after.headroom))], sides, ''),
    sides.flatMap(side => side.obstacles ?? []).map(obstacle => notice(obstacle.text, 'warn')),
  ];
}

const answer = ({ id }, label, grant) => action(label, async () => ({
  title: `${label}: transfer ${id}`, verb: label, grave: !grant, about: grant ? preview(await get(`transfers/${id}/preview`)) : 'The transfer will be rejected.',
}), async (_, send) => `${id} is ${(await send(`transfers/${id}/answer`, { grant })).status}.`);

const propose = () => action('Ask for a transfer', async () => ({
  verb: 'Preview', about: 'Name contracts or a pair. With neither, the whole portfolio moves.',
  fields: [
    choice('from', 'From', await accountNames()), needed('to', 'To, as BBB/H'), input('contracts', 'Contract IDs'), input('pair', 'Pair'),
    check('all_collateral', "With all the account's collateral"), reference(),
  ],
}), async ({ contracts, ...values }) => {
  const body = { ...values, contracts: contracts?.split(/[\s,]+/).map(contract => ({ contract })), portfolio: !contracts && !values.pair };
  const about = preview(await request('POST', 'transfers/preview', { body }));
  ask({ title: `Transfer from ${body.from} to ${body.to}`, verb: 'Ask', about }, async (_, send) => {
    const made = await send('transfers', body);
    return `${made.id} is ${made.status}.`;
  });
  return 'Nothing has been asked for yet.';
});
