import { get, isOperator, ownCode, segment } from '../kit/api.js';
import { bars } from '../kit/chart.js';
import { action } from '../kit/dialog.js';
import { h, query } from '../kit/dom.js';
import { exportShown } from '../kit/export.js';
import { input, needed } from '../kit/form.js';
import { amount, badge, gauge, minute, number, sum, words } from '../kit/format.js';
import { LIVE, panel } from '../kit/panel.js';
import { actions, dollars, facts, figure, prose, table, text, tiles } from '../kit/table.js';
import { termsColumns } from '../kit/terms.js';
import { auctionsPanel, unfundedTable } from './auctions.js';
import { portfoliosPanel } from './portfolios.js';

// The page of one default. The API gives each role its own statement, so the panels are the same for all.
export async function oneDefault({ member = '' }) {
  const path = `defaults/${segment(member)}`, first = await get(path);
  const isOpen = first.status === 'OPEN', isDefaulter = first.member === ownCode();
  const mayPool = isOperator() && Boolean((await get(`parties/${first.member}`)).fcm);
  const live = (title, show, layout) => panel(title, () => get(path), show, { every: 2 * LIVE, ...layout });
  const tools = isOpen && (isOperator() ? [callUnfunded(path), close(path)] : !isDefaulter && nameAffiliate(path));
  return [
    live(`The default of ${first.member}, in USD`, summary, { tools }),
    live('Waterfall', chart, { half: true }),
    live('Layers, in USD', layers, { half: true, tools: exportShown() }),
    isOperator() || isDefaulter ? live('Accounts, in USD', d => accounts(path, d, mayPool), { tools: exportShown() }) : live('Ports to you', d => ports(path, d)),
    isOperator() && isOpen && portfoliosPanel(first.member),
    !isDefaulter && auctionsPanel(first.member),
    live(isOperator() ? 'Who bears what, in USD' : 'How your share arose, in USD', shares, { tools: exportShown() }),
  ];
}

function summary(d) {
  const agent = !isOperator() && d.stakes[0]?.agent;
  return [
    tiles([
      ['Status', words(d.status.toLowerCase()), d.closed_at ? `At ${minute(d.closed_at)}` : `Since ${minute(d.declared_at)}`],
      ['Loss', amount(d.loss), 'As of the last end of day or sale'],
      ['Uncovered', h('span', { class: Number(d.uncovered) > 0 && 'bad' }, amount(d.uncovered))],
      ['Fund at the declaration', amount(d.fund), d.status === 'OPEN' && `Fallen by ${number(d.fund_fall, 2)}%`],
      ...isOperator() ? [] : [['Your share', amount(sum(d.shares, share => share.amount))]],
    ]),
    Boolean(d.reason || agent) && facts([['Reason', d.reason], ['May bid for you', agent]]),
  ];
}

// layerLooks gives each layer a label that fits under a bar, and the colour of whoever pays.
const layerLooks = {
  "defaulter's margin": ['Margin', 0], "defaulter's house surplus": ['Surplus', 0], "defaulter's contribution": ['Own fund', 0], 'house capital': ['Capital', 3],
  "survivors' contributions": ['Survivors', 1], 'unfunded contributions': ['Unfunded', 1], 'haircut of gains': ['Haircuts', 1],
};

// chart hangs each layer from where the one before left the loss.
function chart({ loss, waterfall, uncovered }) {
  let left = Number(loss);
  const steps = waterfall.map(step => {
    const [label, series] = layerLooks[step.layer], value = Number(step.amount);
    return { label, series, value, from: left -= value };
  });
  const all = [{ label: 'Loss', value: Number(loss), series: 2 }, ...steps, { label: 'Uncovered', value: Number(uncovered), series: 2 }];
  return bars('The loss, less what each layer bears, in USD', Number(loss) > 0 ? all : [], { legend: [[0, 'Defaulter'], [3, 'House'], [1, 'Survivors']], mostLabels: all.length });
}

const layers = d => table([
  text('Layer', step => words(step.layer)), dollars('Limit', 'limit'), dollars('Bears', 'amount'), figure('Used', step => Number(step.limit) > 0 && gauge(step.amount, step.limit)),
], d.waterfall);

const shares = d => table([
  text('Layer', share => words(share.layer)), text('Payer', share => share.account ?? share.member ?? 'The house'), text('Rank', share => share.rank?.conduct),
  dollars('Limit', 'limit'), dollars('Bears', 'amount'), prose('How', 'working'),
], d.shares, 'You have no part in this loss.');

const nameOf = account => account.id.split('/')[1];
const portPath = (path, account) => `${path}/ports/${segment(nameOf(account))}`;

function accounts(path, d, mayPool) {
  function choices(a) {
    if (a.status === 'PORTING') return answer(path, a, 'Withdraw', false);
    return a.status === 'HELD' && nameOf(a) !== 'H' && [port(path, a), mayPool && pool(path, a)];
  }
  return table([
    text('Account', 'id'), text('Status', a => badge(a.status)), text('Ports to', 'backup'), dollars('Collateral before the loss', 'collateral'),
    dollars('Covered by the waterfall', 'support'), dollars('Returned', 'returned'), isOperator() && d.status === 'OPEN' && actions(choices),
  ], d.accounts);
}

const ports = (path, d) => table([
  text('Account', 'id'), text('To', 'backup'), text('Status', a => badge(a.status)),
  actions(a => a.status === 'PORTING' && [answer(path, a, 'Consent', true), answer(path, a, 'Refuse', false)]),
], d.accounts, "You have not been asked to take any client's account.");

const port = (path, account) => action('Port', () => ({
  title: `Port ${account.id}`, verb: 'Ask', about: `The account goes whole, with its collateral of USD ${amount(account.collateral)} and any debit, once the backup member consents.`,
  will: ({ to }) => `${to.split('/')[0].toUpperCase()} is asked to take ${account.id} as ${to.toUpperCase()}.`,
  fields: needed('to', `To, as BBB/${nameOf(account)}`),
}), async ({ to }, send) => {
  await send(`${path}/ports`, { account: nameOf(account), to });
  return `${account.id} waits for the backup member.`;
});

const pool = (path, account) => action('Pool', () => ({
  title: `Pool ${account.id}`, verb: 'Pool', grave: true, about: `The contracts of ${account.id} go into the hedged accounts, and it can no longer port. Its collateral of USD ${amount(account.collateral)} stays its own.`,
}), (_, send) => send(`${path}/pool`, { account: nameOf(account) }));

const offered = offer => [
  facts([['Collateral less any debit', `USD ${amount(offer.worth)}`], ['Initial margin', `USD ${amount(offer.margin)}`]]),
  table([text('Side', 'side'), termsColumns(), dollars('Value, USD', 'value')], offer.positions, 'It holds no contract.'),
  offer.next && `These are its first ${offer.positions.length} contracts, and the figures are of them all. The command novate default offer lists the rest.`,
];

const answer = (path, account, label, grant) => action(label, async () => ({
  title: `${label}: ${account.id} to ${account.backup}`, verb: label, grave: !grant, about: grant ? offered(await get(portPath(path, account), { limit: 200 })) : `${account.id} stays with the defaulter.`,
}), (_, send) => send(`${portPath(path, account)}/answer`, { grant }), 'trade');

// The call names the total that was shown, so the house refuses it if the amounts have changed.
function callUnfunded(path) {
  let shown;
  return action('Call unfunded contributions', async () => {
    shown = await get(`${path}/unfunded`);
    const fallen = `The fund has fallen by ${number(shown.fund_fall, 2)}%`;
    if (shown.calls.length === 0) throw new Error(`${fallen}, and every survivor has been called for that already.`);
    return { verb: 'Call', grave: true, about: [`${fallen}. These calls, of USD ${amount(shown.total)} in all, will be made.`, unfundedTable(shown.calls)] };
  }, async (_, send) => {
    await send(`${path}/unfunded${query({ total: shown.total })}`);
    return `USD ${amount(shown.total)} has been called.`;
  });
}

const close = path => action('Close the default', async () => {
  const { member, loss } = await get(path);
  return {
    grave: true,
    about: `The default of ${member} closes with a loss of USD ${amount(loss)}. What was not needed goes back to its owners, and survivors are called for any sum by which the fund is below its floor.`,
  };
}, (_, send) => send(`${path}/close`).then(() => dispatchEvent(new Event('hashchange'))));

const nameAffiliate = path => action('Name an affiliate', () => ({
  verb: 'Give notice', about: "It may then bid for you in this default's auctions. With no code, your notice is withdrawn.", fields: input('affiliate', "The affiliate's code"),
}), ({ affiliate = '' }, send) => send(`${path}/affiliate`, { affiliate }), 'trade');
