import { get, isOperator, ownCode, segment, splitAccount } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, h, link, present } from '../kit/dom.js';
import { badge, counted, minute } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE, panel } from '../kit/panel.js';
import { actions, facts, prose, text } from '../kit/table.js';
import { fromOf, propose, toOf } from './transfer-form.js';
import { assetsInWords, contractsThatMove, inDialog, summaryOf } from './transfer-preview.js';

const what = t => t.portfolio ? 'Whole portfolio' : t.pair ?? t.defaulted_client ?? t.indirect_client ?? counted(t.contracts?.length ?? 0, 'contract');

function collateralOf(t) {
  const assets = t.collateral_moved ?? t.collateral;
  return assets ? assetsInWords(assets) : t.all_collateral && 'all the collateral';
}

const scope = t => present([what(t), collateralOf(t)]).join(', with ');

// A transfer awaits roles, not parties. One party may have two of them.
const holderOf = (t, role) => ({ carrier: splitAccount(t.from).member, receiver: splitAccount(t.to).member })[role];
const isOwn = (t, role) => role === 'house' ? isOperator() : holderOf(t, role) === ownCode();
const mayAgree = t => t.awaits.some(role => isOwn(t, role));

function awaited(t, role) {
  const who = holderOf(t, role) ?? 'The house';
  const words = role === 'carrier' ? `${who} may object until ${minute(t.object_by)}; its silence then counts as agreement.`
    : `${who} must agree by ${minute(t.deadline)}, or it is rejected.`;
  return h('div', { class: isOwn(t, role) && 'urgent' }, words);
}

const outcome = t => t.reason ? t.details?.[ownCode()] ?? t.reason.text : t.awaits?.map(role => awaited(t, role));
const answers = t => t.status === 'WAITING' && [mayAgree(t) && agree(t), refuse(t)];

export const transfers = () => list('Transfers, newest first', {
  path: 'transfers', cursor: 'before', every: 2 * LIVE, tools: propose(), empty: 'There has been no transfer.',
  columns: [
    text('Transfer', t => link(t.id, 'transfer', { id: t.id })), text('Asked, London', t => minute(t.at)), text('From', fromOf), text('To', toOf), prose('What', scope),
    text('Reference', 'reference'), text('Status', t => badge(t.status)), prose('Detail, in London time', outcome), actions(answers),
  ],
});

export function transfer({ id = '' }) {
  const path = `transfers/${segment(id)}`, none = { count: 0, contracts: [] };
  return [
    panel(`Transfer ${id}`, () => get(path), t => [
      facts([
        ['Status', badge(t.status)], ['From', fromOf(t)], ['To', toOf(t)], ['What', scope(t)], ['Asked', `By ${t.by} at ${minute(t.at)} London`], ['Reference', t.reference],
        [t.reason ? 'Why' : 'Waits for, in London time', outcome(t)],
      ]),
      foot(answers(t)),
    ], { every: 2 * LIVE }),
    contractsThatMove('What would move now', {
      path: `${path}/preview`, above: preview => preview.sides && summaryOf(preview), onlyIf: preview => Boolean(preview.sides),
      // Only one that waits has a preview. Its own panel says if there is no such transfer.
      load: async (route, page) => (await get(path).catch(() => none)).status === 'WAITING' ? get(route, page) : none,
    }),
    moved(path),
  ];
}

const contractOf = (t, role, id) => isOperator() || isOwn(t, role) ? link(id, 'contract', { id }) : id;

// The transfer's own panel says if there is no such transfer.
const moved = path => list('What moved', {
  path: `${path}/moved`, field: 'contracts', size: 200, onlyIf: ({ contracts }) => contracts.length > 0, empty: '',
  load: (route, page) => get(path).then(async ({ from, to }) => ({ from, to, ...await get(route, page) }), () => ({ contracts: [] })),
  columns: t => [text('Ended', row => contractOf(t, 'carrier', row.ended)), text('Opened in its place', row => contractOf(t, 'receiver', row.opened))],
});

const answered = (id, grant) => async (_, send) => `${id} is ${(await send(`transfers/${id}/answer`, { grant })).status}.`;

const agree = t => action('Agree', async () => {
  const path = `transfers/${t.id}/preview`, isLast = t.awaits.every(role => isOwn(t, role));
  return {
    title: `Transfer ${t.id}, from ${fromOf(t)} to ${toOf(t)}`, verb: 'Agree', about: await inDialog(page => get(path, page), { path }),
    will: () => isLast ? 'Yours is the last answer, so it moves at once if both accounts can bear it.' : 'It moves once the others have agreed too, if both accounts can then bear it.',
  };
}, answered(t.id, true));

const refuse = t => action('Refuse', () => ({
  title: `Refuse transfer ${t.id}`, verb: 'Refuse', grave: true, rejects: true, about: `The transfer is rejected for good, and nothing moves from ${fromOf(t)} to ${toOf(t)}.`,
}), answered(t.id, false));
