import { get, segment } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, link } from '../kit/dom.js';
import { check, input, needed, pick, someOf } from '../kit/form.js';
import { booking, gauge, words } from '../kit/format.js';
import { pager, pageSize, panel } from '../kit/panel.js';
import { may } from '../kit/rights.js';
import { dollars, facts, figure, table, text } from '../kit/table.js';
import { secondPerson } from './approvals.js';
import { coverChoices } from './collateral.js';
import { standing } from './parties.js';
import { secretsPanel } from './secrets.js';
import { settlementLimits } from './settlement.js';
import { products } from './trades.js';

const accountKinds = ['individual', 'omnibus-identified', 'omnibus-non-identified', 'omnibus-affiliated', 'omnibus-gross', 'indirect-net', 'indirect-gross', 'fcm-client'];

export async function party({ code = '', after }) {
  const load = () => get(`parties/${segment(code)}`), known = await load(), isMember = known.role === 'member';
  return [
    panel(known.code, load, showParty, { half: isMember }),
    isMember && [coverChoices(known.code), accounts(known.code, after), settlementLimits(known.code), secondPerson(known.code)],
    secretsPanel(known.code),
  ];
}

function showParty(p) {
  return [
    facts([
      ['Name', p.name], ['Role', words(p.role) + (p.fcm ? ', FCM' : '') + (p.us ? ', US' : '')], ['Standing', standing(p)], ['BIC', p.bic], ['LEI', p.lei],
      ['FIX', p.fix], ['Products', p.products?.join(' ')], ['Venues', p.venues?.join(' ')], ['Clears through', p.clearers?.map(booking).join(', ')],
    ]),
    foot(change(p), p.role === 'member' && exposureLimit(p), may('admin') && link('Users', 'users', { party: p.code })),
  ];
}

const codesIn = typed => typed.toUpperCase().split(/[\s,]+/).filter(Boolean);

const change = p => action('Change', () => ({
  title: `Change ${p.code}`, etag: p.etag,
  fields: [
    input('name', 'Name', { value: p.name }), input('fix', 'FIX version: FIX.4.4 or FIXT.1.1', { value: p.fix }),
    ['member', 'source'].includes(p.role) && input('venues', 'Venues', { value: p.venues?.join(' ') }),
    p.role === 'member' && products.map(product => check(product, `Clears ${product}`, p.products?.includes(product) ?? false)),
    check('suspended', 'Suspended: no new trade registers', p.suspended ?? false),
  ],
}), async (values, send, changes) => {
  const { name, fix, suspended, venues } = someOf(changes), edit = { name, fix, suspended };
  if (venues !== undefined) edit.venues = codesIn(venues);
  if (products.some(product => product in changes)) edit.products = products.filter(product => values[product]);
  await send(`parties/${p.code}`, edit, 'PATCH');
});

const exposureLimit = p => action('Set an exposure limit', () => ({ etag: p.etag, fields: [needed('currency', 'Currency'), needed('limit', 'The most payable on one day, USD')] }),
  ({ currency, limit }, send) => send(`parties/${p.code}`, { settlement_limits: { [currency]: limit } }, 'PATCH'));

function accounts(member, after) {
  const open = action('Open an account', () => ({ fields: [needed('account', 'Name'), pick('kind', 'Kind', accountKinds)] }), (values, send) => send('accounts', { member, ...values }));
  return panel('Accounts, in USD', () => get('accounts', { member, after, limit: pageSize }), page => [table([
    text('Account', a => link(a.account, 'margin', { account: `${member}/${a.account}` })), text('Kind', 'kind'), text('Treatment', 'treatment'),
    dollars('Liabilities', 'liabilities'), dollars('Cover', 'cover'), figure('Cover used', a => gauge(a.liabilities, a.cover)),
  ], page.accounts, 'The member has no account.'), pager('party', { code: member, after }, 'after', page.next)], { tools: open });
}
