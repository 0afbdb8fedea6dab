// Taking on a party: adding it, loading files of reference data, and what it still lacks.
import { get, request, segment } from '../kit/api.js';
import { action, cautions } from '../kit/dialog.js';
import { address, h, notice, present, query } from '../kit/dom.js';
import { check, choice, input, needed } from '../kit/form.js';
import { counted, exactly, number, words } from '../kit/format.js';
import { panel } from '../kit/panel.js';
import { prose, table, text } from '../kit/table.js';
import { products } from './trades.js';

export const roles = ['member', 'branch', 'dealer', 'client', 'venue', 'source', 'operator'];
export const clearedRoles = ['branch', 'dealer', 'client'];
export const codesIn = typed => typed.toUpperCase().split(/[\s,]+/).filter(Boolean);

export function productBoxes(approved = []) {
  const boxes = h('div', { role: 'group', 'aria-label': 'Products' }, products.map(product => check(product, `Clears ${product}`, approved.includes(product))));
  Object.assign(boxes.style, { display: 'grid', gridTemplateColumns: '1fr 1fr' });
  return boxes;
}

export const fixChoice = (chosen = '') => h('label', {}, h('span', {}, 'FIX session'),
  h('select', { name: 'fix' }, ['', 'FIX.4.4', 'FIXT.1.1'].map(value => h('option', { value, selected: value === chosen }, value || 'None'))));

// partyFields shows only those that the chosen role can have.
function partyFields() {
  const role = choice('role', 'Role', roles), groups = [
    [['member'], productBoxes(), check('fcm', 'An FCM')],
    [['member', 'venue'], check('us', 'A US member or venue')],
    [['member', 'source'], input('venues', 'Venues, that it accepts for its clients or carries')],
    [clearedRoles, input('account', 'Clears through, as AAA/H'), input('sub_account', 'Sub-account, which a gross account needs')],
    [['member', 'venue', 'source'], fixChoice()],
  ].map(([whose, ...fields]) => ({ whose, fields: present(fields) }));
  function fit() {
    for (const { whose, fields } of groups) for (const field of fields) field.hidden = !whose.includes(role.control.value);
  }
  role.control.addEventListener('change', fit);
  fit();
  return [needed('code', 'Code'), input('name', 'Name'), role, input('bic', 'BIC'), input('lei', 'LEI'), groups.map(group => group.fields)];
}

function partyIn(values) {
  const { code, name, role, bic, lei, us, fcm, fix, venues, account, sub_account } = values;
  if (sub_account && !account) throw new Error('A sub-account needs its account.');
  return {
    code, name, role, bic, lei, us, fcm, fix, products: products.filter(product => values[product]),
    venues: venues && codesIn(venues), clearers: account && [{ account, sub_account }],
  };
}

function willJoin(values) {
  const { code, role, products: approved, clearers } = partyIn(values), joins = `${code.toUpperCase()} joins as ${role === 'operator' ? 'an' : 'a'} ${role}`;
  if (role === 'member') return `${joins}, with a house account, to clear ${approved.join(', ') || 'no product yet'}. Its fund contribution is called at the next 08:00.`;
  return clearers ? `${joins}, and its trades are booked to ${present(Object.values(clearers[0])).join(' · ').toUpperCase()}.` : `${joins}.`;
}

export const addParty = () => action('Add a party', () => ({ fields: partyFields(), will: willJoin }), async (values, send) => {
  const { code } = await send('parties', partyIn(values));
  setTimeout(() => { location.hash = address('party', { code }); }); // The dialog must close first.
  return `${code} has been added. This page says what it still lacks.`;
});

const standing = ({ done, required }) => h('span', { class: `badge ${done ? 'good' : required ? 'bad' : 'warn'}` }, done ? 'Done' : required ? 'Lacking' : 'Advised');

export const onboardingPanel = code => panel(`What ${code} still lacks`, () => get(`parties/${segment(code)}/onboarding`), ({ ready, steps }) => [
  ready ? notice(`${code} has all that it must have.`, 'good') : notice(`${code} is not ready.`, 'warn'),
  table([text('Step', ({ step }) => words(step)), text('State', standing), prose('Detail', 'detail')],
    steps.filter(step => !step.done).toSorted((a, b) => b.required - a.required)),
], { onlyIf: ({ steps }) => steps.some(step => !step.done) });

// mostListed keeps a dialog of a size that can be read.
const mostListed = 200;

const changeOf = (field, value) => field.startsWith('settlement_limits.') ? exactly(value) : value;

function showChanges({ changes, ignored_columns: ignored }) {
  const made = changes.filter(change => change.field !== 'warning');
  return [
    made.length > 0 ? `This would make ${counted(made.length, 'change')}, all or none. Nothing has changed yet.` : 'This would change nothing.',
    cautions([changes.filter(change => change.field === 'warning').map(change => change.to), ignored && `These columns mean nothing to the house, and are ignored: ${ignored.join(', ')}.`]),
    made.length > 0 && table([
      text('Party or account', 'subject'), text('What', ({ field }) => words(field.replace('.', ' ').replace(/\b(bic|fix|fcm|us)\b/, name => name.toUpperCase()))),
      prose('Now', ({ field, from }) => changeOf(field, from) || 'None'), prose('After', ({ field, to }) => changeOf(field, to) || 'None'),
    ], made.slice(0, mostListed)),
    made.length > mostListed && `${number(made.length - mostListed)} more are not listed. The command novate load --dry-run lists them all.`,
  ];
}

export const loadReference = () => action('Load reference data', () => ({
  fields: [needed('file', 'A CSV file of parties, accounts, limits or collateral', { type: 'file' }), check('confirm', 'Its deposits are right, though far above the usual size')],
  preview: async ({ file, confirm }) => ({
    title: `Load ${file.name}`, verb: 'Load', about: showChanges(await request('POST', 'reference' + query({ confirm, dry_run: true }), { body: file })),
  }),
}), async ({ file, confirm }, send) => {
  const { changes } = await send('reference' + query({ confirm }), file);
  return `${file.name} made ${counted(changes.filter(change => change.field !== 'warning').length, 'change')}.`;
});
