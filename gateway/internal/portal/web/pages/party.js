import { get, request, segment } from '../kit/api.js';
import { foot, h, link } from '../kit/dom.js';
import { action, ask, check, choice, input, needed } from '../kit/form.js';
import { booking, gauge, words } from '../kit/format.js';
import { panel } from '../kit/panel.js';
import { dollars, facts, figure, table, text } from '../kit/table.js';
import { coverChoices } from './collateral.js';
import { standing } from './parties.js';
import { settlementLimits } from './settlement.js';
import { products } from './trades.js';

const accountKinds = ['individual', 'omnibus-identified', 'omnibus-non-identified', 'omnibus-affiliated', 'omnibus-gross', 'indirect-net', 'indirect-gross', 'fcm-client'];

export async function party({ code = '' }) {
  const load = () => get(`parties/${segment(code)}`), known = await load(), isMember = known.role === 'member';
  return [
    panel(known.code, load, showParty, { half: isMember }),
    isMember && [coverChoices(known.code), accounts(known.code), settlementLimits(known.code)],
  ];
}

function showParty(p) {
  return [
    facts([
      ['Name', p.name], ['Role', words(p.role) + (p.fcm ? ', FCM' : '') + (p.us ? ', US' : '')], ['Standing', standing(p)], ['BIC', p.bic], ['LEI', p.lei],
      ['FIX', p.fix], ['Products', p.products?.join(' ')], ['Venues', p.venues?.join(' ')], ['Clears through', p.clearers?.map(booking).join(', ')],
    ]),
    foot(change(p), p.role === 'member' && exposureLimit(p), newSecret(p.code)),
  ];
}

const change = p => action('Change', () => ({
  title: `Change ${p.code}`,
  fields: [
    input('name', 'Name', { value: p.name }), input('fix', 'FIX version: FIX.4.4 or FIXT.1.1', { value: p.fix }),
    ['member', 'source'].includes(p.role) && input('venues', 'Venues', { value: p.venues?.join(' ') }),
    p.role === 'member' && products.map(product => check(product, `Clears ${product}`, p.products?.includes(product) ?? false)),
    check('suspended', 'Suspended: no new trade registers', p.suspended ?? false),
  ],
}), (values, send) => send(`parties/${p.code}`, {
  name: values.name ?? '', fix: values.fix ?? '', suspended: values.suspended, venues: values.venues?.split(/[\s,]+/) ?? [], products: products.filter(product => values[product]),
}, 'PATCH'));

const exposureLimit = p => action('Set an exposure limit', () => ({ fields: [needed('currency', 'Currency'), needed('limit', 'The most payable on one day, USD')] }),
  ({ currency, limit }, send) => send(`parties/${p.code}`, { settlement_limits: { ...p.settlement_limits, [currency.toUpperCase()]: limit } }, 'PATCH'));

const newSecret = code => action('New secret', () => ({ about: `${code}'s present secret stops working at once, for FIX, the API and the portal.`, grave: true }), async () => {
  const { secret } = await request('POST', `parties/${code}/secret`);
  ask({ title: `${code}'s new secret`, about: ['It is shown only this once.', h('pre', {}, secret)], verb: 'I have kept it' }, () => 'The secret has been replaced.');
});

function accounts(member) {
  const open = action('Open an account', () => ({ fields: [needed('account', 'Name'), choice('kind', 'Kind', accountKinds)] }), (values, send) => send('accounts', { member, ...values }));
  return panel('Accounts, in USD', () => get('accounts', { member }), page => table([
    text('Account', a => link(a.account, 'margin', { account: `${member}/${a.account}` })), text('Kind', 'kind'), text('Treatment', 'treatment'),
    dollars('Liabilities', 'liabilities'), dollars('Cover', 'cover'), figure('Cover used', a => gauge(a.liabilities, a.cover)),
  ], page.accounts, 'The member has no account.'), { tools: open });
}
