import { isOperator, sentence } from '../kit/api.js';
import { h, link } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { check, filters, input } from '../kit/form.js';
import { amount, inLondon, instant } from '../kit/format.js';
import { list } from '../kit/list.js';
import { figure, prose, text } from '../kit/table.js';

// briefChanges is how many of a record's changes show before it is opened.
const briefChanges = 4;

function person(name, id, party) {
  if (!name) return party ?? 'The house';
  return link(id ? `${name} of ${party}` : name, 'audit', { user: id ?? name });
}

const who = record => [
  h('div', {}, person(record.user, record.user_id, record.by)),
  record.approver && h('div', {}, 'Approved by ', person(record.approver, record.approver_id, record.approver_party)),
];

const what = record => [
  h('div', {}, h('strong', {}, sentence(record.summary))),
  record.summary === record.action && record.note !== record.reason && h('div', {}, inLondon(record.note)),
  record.reason && h('div', {}, `Reason: ${record.reason}`),
  record.approver_reason && h('div', {}, `The approver’s reason: ${record.approver_reason}`),
];

function change({ subject, field, from, to }) {
  const currency = /^(?:balance|net_payment)\.([A-Z]{3})$/.exec(field)?.[1], shown = value => currency ? amount(value, currency) : inLondon(value);
  return h('div', {}, h('strong', {}, subject), ` ${field}: `, from && `${shown(from)} → `, shown(to) || 'nothing');
}

function changes({ changes: all, more_changes: more, changed }) {
  if (all.length === 0) return changed.length > 0 && `Rows: ${changed.map(c => `${c.rows} ${c.table}`).join(', ')}`;
  const rest = all.slice(briefChanges);
  return [
    all.slice(0, briefChanges).map(change),
    rest.length > 0 && h('details', {}, h('summary', {}, `${rest.length} more`), rest.map(change)),
    Boolean(more) && h('div', {}, `At least ${more} more are only in the journal.`),
  ];
}

export function audit(parameters) {
  const field = (name, label, attributes) => input(name, label, { value: parameters[name], ...attributes });
  return [
    filters('audit', [
      field('user', 'Person', { placeholder: 'Name or email' }),
      isOperator() && [field('by', 'By party', { size: 8 }), field('party', 'Concerning', { size: 8 })],
      field('action', 'Action', { placeholder: 'change party' }), field('from', 'From', { type: 'date' }), field('to', 'To', { type: 'date' }),
      check('all', isOperator() ? 'With timers and traffic' : 'With the secret’s consents and cancellations', Boolean(parameters.all)),
    ]),
    list('Who did what, newest first', {
      path: 'audit', field: 'records', filters: parameters, cursor: 'before', empty: 'No record matches.', exporter: exportAll('audit', null, parameters),
      columns: [figure('Record', 'record'), text('London time', record => instant(record.at)), prose('Who', who), prose('What', what), prose('Before → after', changes)],
    }),
  ];
}
