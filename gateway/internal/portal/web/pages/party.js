import { get, segment } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, link, present } from '../kit/dom.js';
import { amountField } from '../kit/fields.js';
import { check, input, needed, pick, someOf } from '../kit/form.js';
import { booking, exactly, gauge, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { panel } from '../kit/panel.js';
import { may } from '../kit/rights.js';
import { dollars, facts, figure, text } from '../kit/table.js';
import { secondPerson } from './approvals.js';
import { coverChoices } from './collateral.js';
import { clearedRoles, codesIn, fixChoice, onboardingPanel, productBoxes } from './onboarding.js';
import { standing } from './parties.js';
import { secretsPanel } from './secrets.js';
import { settlementLimits } from './settlement.js';
import { products } from './trades.js';

const accountKinds = ['individual', 'omnibus-identified', 'omnibus-non-identified', 'omnibus-affiliated', 'omnibus-gross', 'indirect-net', 'indirect-gross', 'fcm-client'];

export async function party({ code = '' }) {
  const load = () => get(`parties/${segment(code)}`), known = await load(), isMember = known.role === 'member';
  return [
    onboardingPanel(known.code),
    panel(known.code, load, showParty, { half: isMember }),
    isMember && [coverChoices(known.code), accounts(known.code), settlementLimits(known.code), secondPerson(known.code)],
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

// A booking is typed as its account and any sub-account, and a client's several are parted by commas.
const typedBooking = ({ account, sub_account }) => present([account, sub_account]).join(' ');
const bookingsIn = typed => typed.split(/[,;]/).map(one => one.split(/[\s·]+/).filter(Boolean)).filter(parts => parts.length > 0)
  .map(([account, ...rest]) => ({ account, sub_account: rest.join(' ') }));

function willChange(p, values) {
  const corrected = ['bic', 'lei'].filter(id => p[id] && (values[id] ?? '').toUpperCase() !== p[id]).map(id => p[id]);
  const dropped = (p.products ?? []).filter(product => !values[product]), added = products.filter(product => values[product] && !p.products?.includes(product));
  return present([
    (values.name ?? '') !== (p.name ?? '') && `${p.code} will ${values.name ? `be named ${values.name}` : 'have no name'}.`,
    added.length > 0 && `${p.code} may clear ${added.join(', ')} from now on.`,
    corrected.length > 0 && `New trades will no longer find ${p.code} by ${corrected.join(' or ')}.`,
    dropped.length > 0 && `${p.code}'s new trades in ${dropped.join(', ')} will be rejected.`,
    (values.clearers ?? '') !== (p.clearers ?? []).map(typedBooking).join(', ') && 'Only new trades are booked in the new way.',
    values.suspended !== Boolean(p.suspended) && (values.suspended ? `${p.code} is suspended at once.` : `${p.code}'s suspension is lifted.`),
    (values.fix ?? '') !== (p.fix ?? '') && p.fix && 'Its FIX session is logged out.',
  ]).join(' ');
}

const change = p => action('Change', () => ({
  title: `Change ${p.code}`, about: 'Only what you change is saved. Trades that are already registered stay as they are.', etag: p.etag, will: values => willChange(p, values),
  fields: [
    input('name', 'Name', { value: p.name }), input('bic', 'BIC', { value: p.bic }), input('lei', 'LEI', { value: p.lei }), fixChoice(p.fix),
    ['member', 'source'].includes(p.role) && input('venues', 'Venues', { value: p.venues?.join(' ') }),
    clearedRoles.includes(p.role) && input('clearers', 'Clears through, as AAA/H or AAA/GROSS SUB1', { value: p.clearers?.map(typedBooking).join(', ') }),
    p.role === 'member' && productBoxes(p.products),
    check('suspended', 'Suspended: no new trade registers', p.suspended ?? false),
  ],
}), async (values, send, changes) => {
  const { name, bic, lei, fix, suspended, venues, clearers } = someOf(changes), edit = { name, bic, lei, fix, suspended };
  if (venues !== undefined) edit.venues = codesIn(venues);
  if (clearers !== undefined) edit.clearers = bookingsIn(clearers);
  if (products.some(product => product in changes)) edit.products = products.filter(product => values[product]);
  await send(`parties/${p.code}`, edit, 'PATCH');
});

const exposureLimit = p => action('Set an exposure limit', () => ({
  etag: p.etag, fields: [needed('currency', 'Currency'), amountField('limit', 'The most payable on one day, USD', { currency: 'USD' })],
  will: ({ currency, limit }) => `${p.code} may pay up to USD ${exactly(limit, 2)} in ${currency.toUpperCase()} on one day. ` +
    `Its limit is now USD ${exactly(p.settlement_limits?.[currency.toUpperCase()] ?? 0, 2)}.`,
}), ({ currency, limit }, send) => send(`parties/${p.code}`, { settlement_limits: { [currency]: limit } }, 'PATCH'));

function accounts(member) {
  const open = action('Open an account', () => ({
    fields: [needed('account', 'Name'), pick('kind', 'Kind', accountKinds)],
    will: ({ account, kind }) => `${member}/${account.toUpperCase()} opens, empty, as an account of the kind ${kind}. Its name and kind cannot be changed.`,
  }), (values, send) => send('accounts', { member, ...values }));
  return list('Accounts, in USD', {
    path: 'accounts', filters: { member }, empty: 'The member has no account.', tools: open,
    columns: [
      text('Account', a => link(a.account, 'margin', { account: `${member}/${a.account}` })), text('Kind', 'kind'), text('Treatment', 'treatment'),
      dollars('Liabilities', 'liabilities'), dollars('Cover', 'cover'), figure('Cover used', a => gauge(a.liabilities, a.cover)),
    ],
  });
}
