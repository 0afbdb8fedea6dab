// Lodgements and withdrawals: the panels and dialogs that the pages of collateral and of bonds share.
import { get, isOperator, splitAccount } from '../kit/api.js';
import { follow, pickNamed, suggest } from '../kit/choices.js';
import { action } from '../kit/dialog.js';
import { foot, h, notice } from '../kit/dom.js';
import { amountField } from '../kit/fields.js';
import { check, needed, pickAccount, reference } from '../kit/form.js';
import { amount, badge, exactly, instant, minute, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE } from '../kit/panel.js';
import { actions, figure, prose, table, text } from '../kit/table.js';
import { reverseLodgement } from './reversals.js';

export const isAccepted = bond => Number(bond.haircut) < 100;
export const nameOf = bond => bond.name ? `${bond.name} (${bond.isin})` : bond.isin;
export const sized = ({ asset, amount: size }) => asset.length === 3 ? `${asset} ${amount(size, asset)}` : `${amount(size)} nominal of ${asset}`;
export const confirmSize = () => check('confirm', 'The amount is right, though far above the usual size');

const ofAsset = (heading, field) => figure(heading, row => amount(row[field], row.asset));
const instruction = values => ({ ...values, ...splitAccount(values.account) });
const columns = () => [
  text('Reference', 'reference'), text('Kind', m => words(m.kind.toLowerCase())), text('Account', 'account'), text('Asset', 'asset'), ofAsset('Amount', 'amount'),
  text('Status', m => badge(m.status)),
];

const awaited = m => m.status === 'ANNOUNCED' ? `Announced at ${minute(m.at)} London. It is no cover until the house confirms it.` : `It is paid at ${minute(m.at)} London if the account can still spare it, and can be cancelled until then.`;

export const waitingPanel = member => list('Waiting to move', {
  path: 'collateral/movements', field: 'movements', filters: { member, waiting: true }, cursor: 'before', every: 2 * LIVE, onlyIf: page => page.movements.length > 0,
  columns: [...columns(), prose('When', awaited), actions(m => [isOperator() && m.status === 'ANNOUNCED' && confirm(m), cancel(m)])], empty: '',
});

export const movementsPanel = member => list('Lodgements and withdrawals', {
  path: 'collateral/movements', field: 'movements', filters: { member }, cursor: 'before', size: 20, empty: 'There have been none.',
  columns: [text('London time', m => instant(m.at)), ...columns(), prose('Reason', 'reason'), isOperator() && actions(m => m.status === 'LODGED' && reverseLodgement(m))],
});

const whenPaid = ({ open, opens, paid_at: paid }) => open ? `Ask before ${minute(paid)} London, when the house pays.`
  : `Today's requests closed at 09:30. Ask from ${minute(opens)} London, to be paid at ${minute(paid)}.`;

export const withdrawablePanel = member => list('What can be withdrawn', {
  path: 'collateral/withdrawable', field: 'assets', filters: { member }, size: 20, tools: withdraw(), empty: 'No collateral is held.',
  above: spare => notice(whenPaid(spare), spare.open ? '' : 'warn'),
  columns: [
    text('Account', 'account'), text('Asset', 'asset'), ofAsset('Held', 'held'), ofAsset('Asked for', 'requested'), ofAsset('Can be asked for', 'available'), prose('What limits it', 'limit'),
  ],
  below: ({ assets }) => assets.length > 0 && foot('Each amount is what could leave now, if nothing else did. The house checks again when it pays.'),
});

// A reference that has been used gets its first outcome again, so each dialog says how the movement stands.
const withdraw = () => action('Ask for collateral back', async () => {
  const [account, hours] = await Promise.all([pickAccount('account', 'Account'), get('collateral/withdrawable', { limit: 1 })]);
  const asset = needed('asset', 'Currency or ISIN'), spared = h('div');
  follow(account, async name => {
    spared.replaceChildren();
    if (!name) return;
    const { assets, failure } = await get('collateral/withdrawable', splitAccount(name)).catch(error => ({ assets: [], failure: error.message }));
    if (name !== account.control.value) return;
    suggest(asset, assets.map(held => held.asset));
    spared.replaceChildren(table([text('Asset', 'asset'), ofAsset('Held', 'held'), ofAsset('Can be asked for', 'available')], assets, failure ?? `${name} holds nothing.`));
  });
  return {
    about: notice(whenPaid(hours), hours.open ? '' : 'warn'), fields: [account, spared, asset, amountField('amount', 'Amount', { currencyFrom: 'asset' }), reference()],
    will: m => hours.open && `${sized({ ...m, asset: m.asset.toUpperCase() })} leaves ${m.account} at ${minute(hours.paid_at)} London, if the account can still spare it. It is cover until then.`,
  };
}, async (values, send) => {
  const m = await send('collateral/withdrawals', instruction(values));
  return m.status === 'REQUESTED' ? `${sized(m)} is to be paid from ${m.account} at ${minute(m.at)} London.`
    : ['Nothing more will be paid.', `The reference ${m.reference} was paid at ${minute(m.at)} London. Another withdrawal needs a reference of its own.`];
}, 'treasury');

const lodged = m => m.status === 'ANNOUNCED' ? `${sized(m)} is announced for ${m.account}, and waits for the house to confirm it.`
  : `${sized(m)} was lodged in ${m.account} at ${minute(m.at)} London, under the reference ${m.reference}.`;

function worth(bond, nominal) {
  const value = nominal * bond.price / 100 * (1 - bond.haircut / 100) * (1 - bond.currency_haircut / 100);
  return `At ${exactly(bond.price, 2)}, and after haircuts, it is worth ${bond.currency} ${amount(value, bond.currency)}.`;
}

// lodge is an operator's credit or a member's announcement. Beside a bond it starts on that one.
export function lodge(chosen) {
  const [short, title] = isOperator() ? ['Lodge', 'Lodge securities'] : ['Announce', 'Announce a lodgement'];
  return action(chosen ? short : title, async () => {
    const bonds = (await get('securities')).securities.filter(isAccepted);
    if (bonds.length === 0) throw new Error('The house accepts no bond yet.');
    return {
      title, about: isOperator() ? 'Securities that the custodian has received.' : "Securities that you are sending to the house's custodian.",
      fields: [
        await pickAccount('account', 'Account'), pickNamed('asset', 'Bond', Object.fromEntries(bonds.map(bond => [bond.isin, nameOf(bond)])), chosen?.isin),
        amountField('amount', 'Nominal amount'), reference(), isOperator() && confirmSize(),
      ],
      will: m => `${sized(m)} becomes cover for ${m.account} ${isOperator() ? 'at once' : 'once the house confirms that it has come'}. ${worth(bonds.find(bond => bond.isin === m.asset), m.amount)}`,
    };
  }, async (values, send) => lodged(await send(isOperator() ? 'collateral/lodgements' : 'collateral/announcements', instruction(values))), 'treasury');
}

const confirm = m => action('Confirm', async () => {
  const bond = (await get('securities')).securities.find(one => one.isin === m.asset);
  return {
    title: 'Confirm the lodgement', fields: confirmSize(),
    about: `The custodian has received ${amount(m.amount)} nominal of ${nameOf(bond)}, as announced under the reference ${m.reference}. If another amount has come, cancel this and lodge that.`,
    will: () => `It becomes cover for ${m.account} at once. ${worth(bond, m.amount)}`,
  };
}, async (values, send) => lodged(await send('collateral/lodgements', instruction({ ...values, account: m.account, asset: m.asset, amount: m.amount, reference: m.reference }))), 'treasury');

const cancel = m => action('Cancel', () => ({
  title: `Cancel the ${m.kind.toLowerCase()}`, grave: true, fields: isOperator() && needed('reason', 'Reason, which the member will see', { maxlength: 500 }),
  about: `${sized(m)} will not ${m.status === 'ANNOUNCED' ? 'be credited to' : 'leave'} ${m.account}. The reference ${m.reference} cannot be used again.`,
}), async (values, send) => {
  await send('collateral/cancellations', { ...values, member: splitAccount(m.account).member, reference: m.reference });
  return `The ${m.kind.toLowerCase()} ${m.reference} is cancelled.`;
}, 'treasury');
