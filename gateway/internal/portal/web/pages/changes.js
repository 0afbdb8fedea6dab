import { get, isOperator, segment } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, h, link, notice } from '../kit/dom.js';
import { exportAll, exportShown } from '../kit/export.js';
import { timeField } from '../kit/fields.js';
import { check, choice, filters, input, needed } from '../kit/form.js';
import { badge, minute, signed } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE, panel } from '../kit/panel.js';
import { actions, dollars, facts, figure, prose, table, text } from '../kit/table.js';

const shown = value => value || 'None';
const why = readers => needed('reason', `Reason, which ${readers} read`, { maxlength: 500 });
const changeLink = c => link(c.id, 'change', { id: c.id });
const statusOf = c => [badge(c.status), c.emergency && [' ', h('span', { class: 'badge bad' }, 'Emergency')]];
const settingsOf = c => c.settings.map(s => h('div', {}, `${s.key}: ${shown(s.from)} → ${shown(s.to)}`));
const sectionOf = setting => setting.key.split('.')[0];

export function changes(parameters) {
  const often = { every: 2 * LIVE };
  return [
    panel('Changes to come', () => get('changes', { limit: 1 }).then(all => all.pending), toCome, { ...often, tools: [isOperator() && announce('Announce a change'), exportAll('changes', 'pending')] }),
    panel('Temporary closures', () => get('closures'), closures, { ...often, tools: [isOperator() && announceClosure(), exportAll('closures', 'closures')] }),
    list('Past changes', { path: 'changes', field: 'past', cursor: 'before', size: 20, columns: past, empty: 'No change has ended yet.', ...often }),
    panel('Settings in force', () => get('settings'), all => inForce(all, parameters.section ?? 'margin'), { tools: exportShown() }),
  ];
}

const toCome = pending => table([
  text('Change', changeLink), text('Takes effect, London', c => minute(c.at)), text('Status', statusOf), prose('Settings', settingsOf), prose('Reason', 'reason'),
  actions(c => [link('Effect on margin', 'change', { id: c.id }), isOperator() && [' ', withdraw(c)]]),
], pending, 'No change is pending.');

const past = [
  text('Change', changeLink), text('Ended, London', c => minute(c.ended_at)), text('Status', statusOf), prose('Settings', settingsOf), prose('Reason', c => c.outcome ?? c.reason),
];

const inForce = ({ settings, etag, notice_enforced: enforced }, section) => [
  filters('changes', choice('section', 'Section', [...new Set(settings.map(sectionOf))], section)),
  table([
    text('Setting', 'key'), prose('Value', s => shown(s.value)), text('Notice', s => shown(s.notice)), text('Earliest change', 'earliest'),
    isOperator() && actions(s => announce('Change', s, etag)),
  ], settings.filter(s => sectionOf(s) === section), 'There is no such section.'),
  !enforced && foot('This house does not enforce the periods of notice.'),
];

const closures = all => table([
  text('Closure', 'id'), text('From, London', c => minute(c.from)), text('To, London', c => minute(c.to)),
  text('Status', c => h('span', { class: `badge ${c.under_way ? 'bad' : 'warn'}` }, c.under_way ? 'Under way' : 'To come')), prose('Reason', 'reason'),
  isOperator() && actions(endClosure),
], all.closures, 'No closure is under way or to come.');

export async function change({ id = '' }) {
  const path = `changes/${segment(id)}`, { status } = await get(path);
  return [
    panel(`Change ${id}`, () => get(path), c => [
      facts([
        ['Status', statusOf(c)], ['Effective, London', minute(c.at)], ['Announced, London', minute(c.announced_at)], ['Reason', c.reason],
        [c.status === 'FAILED' ? 'It failed because' : 'Withdrawn because', c.outcome],
      ]),
      table([text('Setting', 'key'), prose('Before', s => shown(s.from)), prose('After', s => shown(s.to))], c.settings),
      isOperator() && c.status === 'ANNOUNCED' && foot(withdraw(c)),
    ], { every: 2 * LIVE }),
    status === 'ANNOUNCED' && panel('Effect on margin and cover, in USD', () => get(path + '/margin'), effect, { tools: exportAll(path + '/margin', 'accounts') }),
  ];
}

const ifChanged = (accounts, field, name) => accounts.some(a => a[field].before !== a[field].after)
  ? [dollars(`${name} before`, a => a[field].before), dollars(`${name} after`, a => a[field].after)] : [];

const effect = ({ accounts }) => [
  accounts.filter(a => a.unvalued).map(a => notice(`${a.account}: ${a.unvalued.text}`, 'warn')),
  table([
    text('Account', 'account'), dollars('Margin now', 'now'), dollars('Before the change', a => a.before.total), dollars('After it', a => a.after.total), figure('Difference', a => signed(a.difference)),
    ...ifChanged(accounts, 'cover', 'Cover'), ...ifChanged(accounts, 'buffer', 'Buffer'),
  ], accounts, 'There is no account.'),
  foot("On today's contracts, collateral and market. The figures before the change count the changes that come earlier. Cover and the MER buffer are shown if they change."),
];

function readSettings(lines) {
  const settings = {};
  for (const line of lines.split('\n').map(each => each.trim()).filter(Boolean)) {
    const [, key, value] = line.match(/^([^=\s]+)\s*=\s*(.*)$/) ?? [];
    if (!key || key in settings) throw new Error(`"${line}" must be like margin.tail = 5, with each key once.`);
    settings[key] = value;
  }
  return settings;
}

const announce = (label, setting, etag) => action(label, () => ({
  title: 'Announce a change', verb: 'Announce', etag,
  about: 'Members are told now. The change takes effect at 00:00 London time on its date.',
  fields: [
    h('label', {}, h('span', {}, 'Settings, one to a line'),
      h('textarea', { name: 'settings', rows: 4, required: true, spellcheck: 'false', placeholder: 'margin.tail = 5' }, setting && `${setting.key} = ${setting.value}`)),
    input('effective', 'Effective date', { type: 'date', value: setting?.earliest }), why('members'),
    check('emergency', 'Emergency: override the period of notice. With no date, it applies at once'),
  ],
  will: ({ settings, effective, emergency }) => [
    Object.entries(readSettings(settings)).map(([key, value]) => `${key} becomes ${shown(value)}`).join(', and '),
    effective ? ` on ${effective}.` : emergency ? ' at once.' : '.',
  ],
}), async (values, send) => {
  const made = await send('changes', { ...values, settings: readSettings(values.settings ?? '') });
  return made.status === 'APPLIED' ? `${made.id} has taken effect, and members have been told.` : `${made.id} is announced for ${made.effective}.`;
});

const withdraw = c => action('Withdraw', () => ({
  title: `Withdraw ${c.id}`, about: ['Members are told that this will not take effect.', settingsOf(c)], fields: why('members'),
}), (values, send) => send(`changes/${c.id}/withdraw`, values).then(() => `${c.id} is withdrawn.`));

const announceClosure = () => action('Announce a closure', () => ({
  about: 'Trades and cancellations are refused meanwhile, and the service then opens by itself.', grave: true,
  fields: [timeField('from', 'From, London time; empty for at once', { optional: true }), timeField('to', 'To, London time'), why('members and sources')],
  will: ({ from, to }) => `The house will close ${from ? `at ${minute(from)}` : 'at once'}, and open again at ${minute(to)} London.`,
}), (values, send) => send('closures', values).then(made => `${made.id} is announced, from ${minute(made.from)} to ${minute(made.to)}.`));

const endClosure = c => action(c.under_way ? 'End now' : 'Call off', () => ({
  title: `End ${c.id}`, about: c.under_way ? 'The service keeps its usual hours again at once.' : 'The service will not close.', fields: why('members and sources'),
}), (values, send) => send(`closures/${c.id}/end`, values).then(() => `${c.id} has ended.`));
