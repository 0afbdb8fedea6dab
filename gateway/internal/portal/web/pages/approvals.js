import { get, isOperator, ownCode, segment, sentence } from '../kit/api.js';
import { action, cautions, entrust } from '../kit/dialog.js';
import { foot, h, link } from '../kit/dom.js';
import { exportShown } from '../kit/export.js';
import { reason } from '../kit/form.js';
import { badge, inLondon, minute, number, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE, panel } from '../kit/panel.js';
import { facts, prose, table, text } from '../kit/table.js';

const who = signer => signer && (signer.name ? `${signer.name} of ${signer.party}` : signer.party);
const requestLink = a => link(a.id, 'approval', { id: a.id });

export function approvals() {
  const requests = { path: 'approvals', cursor: 'before' };
  return [
    list('Waiting for a second person', {
      ...requests, empty: 'No request is waiting.', every: LIVE,
      columns: [
        text('Request', requestLink), prose('What it asks', 'text'), text('Maker', a => who(a.maker)), text('Made, London', a => minute(a.made_at)),
        text('Lapses', a => minute(a.lapses_at)), text('Yours to', a => a.may_approve ? 'Decide' : a.may_withdraw && 'Withdraw'),
      ],
    }),
    !isOperator() && secondPerson(ownCode()),
    list('All requests, newest first', {
      ...requests, filters: { all: true }, empty: 'There has been no request.',
      columns: [
        text('Request', requestLink), prose('What it asked', 'text'), text('Maker', a => who(a.maker)), text('Status', a => badge(a.status)),
        text('Decided by', a => who(a.decided_by)), text('At, London', a => minute(a.decided_at)),
      ],
    }),
  ];
}

export async function approval({ id = '' }) {
  const load = async () => (await get(`approvals/${segment(id)}`)).approval;
  return panel((await load()).id, load, a => [
    cautions(a.warnings),
    facts([
      ['Request', a.text.split(':')[0]], ['Status', [badge(a.status), ' ', sentence(a.outcome)]], ['Maker', who(a.maker)], ['Made, London', minute(a.made_at)],
      a.status === 'WAITING' && ['Lapses, London', minute(a.lapses_at)], ['Needs the right', a.right], ['Route', h('code', {}, a.route)], ['Digest', h('code', {}, a.digest)],
    ]),
    termsOf(a),
    table([text('Would change', 'subject'), text('Field', 'field'), prose('From', 'from'), prose('To', 'to')], a.changes,
      'When it was made, it would have changed no field that can be shown.'),
    foot(
      a.may_approve && [approve(a), reject(a)], a.may_withdraw && withdraw(a),
      a.bytes > 0 && h('a', { href: `v1/approvals/${a.id}/body`, download: '' }, 'Download the body'),
      a.more_changes > 0 && `At least ${number(a.more_changes)} more changes are not shown.`),
  ], { every: LIVE, tools: exportShown() });
}

const termsOf = a => a.terms && table([text('Asks for', term => words(term.name)), prose('Value', term => h('strong', {}, inLondon(term.value)))], a.terms, '');

const approve = a => action('Approve', () => ({
  title: `Approve ${a.id}`, verb: 'Approve and carry out',
  about: [`${who(a.maker)} asks: ${a.text}`, cautions(a.warnings), 'It is judged afresh, and takes effect at once.'],
}), async (_, send) => {
  const answer = await send(`approvals/${a.id}/approve`, { digest: a.digest }), secret = answer.secret ?? answer.link ?? answer.token;
  if (secret) entrust(`The answer to ${a.id}`, ['It is shown only this once, and only to you. Pass it to whom it is for.', h('pre', {}, secret)]);
  return `${a.id} is approved and carried out.`;
});

const reject = a => action('Reject', () => ({ title: `Reject ${a.id}`, verb: 'Reject the request', about: a.text, fields: reason(), grave: true }),
  async (values, send) => `${(await send(`approvals/${a.id}/reject`, values)).approval.id} is rejected.`);

const withdraw = a => action('Withdraw', () => ({ title: `Withdraw ${a.id}`, verb: 'Withdraw the request', about: a.text, grave: true }),
  async (_, send) => `${(await send(`approvals/${a.id}/withdraw`)).approval.id} is withdrawn.`);

// secondPerson shows a member's choice, and lets it be changed.
export function secondPerson(member) {
  const path = `members/${member}/second-person`;
  return panel('A second person on withdrawals and transfers', () => get(path), ({ required, warnings }) => [
    cautions(warnings),
    foot(required ? `On. Each needs two users of ${member}, as does a change to its users.` : `Off. One person of ${member} can withdraw or transfer alone.`,
      action(required ? 'Turn off' : 'Turn on', () => ({
        about: required ? `One person of ${member} will be able to withdraw or transfer alone. This itself needs a second person, if the member asks for it.`
          : `Each withdrawal and transfer of ${member} will wait for a second of its users. Two must have the right treasury. Its own secret can then no longer withdraw or transfer.`,
      }), (_, send) => send(path, { required: !required }), 'admin')),
  ]);
}
