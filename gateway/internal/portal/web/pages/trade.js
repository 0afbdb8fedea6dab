import { get, isOperator, segment, session } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot, h, link, notice } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { confirmPrice, reason } from '../kit/form.js';
import { badge, instant, signed, words } from '../kit/format.js';
import { LIVE, panel } from '../kit/panel.js';
import { may } from '../kit/rights.js';
import { facts, figure, prose, table, text } from '../kit/table.js';
import { dealt, termsFacts } from '../kit/terms.js';
import { contractLink } from './contract.js';

// reasonOf prefers the figures that only the caller's own side is told.
export const reasonOf = trade => `${trade.reason.code}: ${trade.sides?.find(side => side.detail)?.detail ?? trade.reason.text}`;

export async function trade({ id = '' }) {
  const path = `trades/${segment(id)}`, load = () => get(path), live = { every: 2 * LIVE };
  await load();
  return [
    panel(id, load, showTrade, { half: true, ...live }),
    panel('Checks, in order', () => get(path + '/checks'), ({ checks }) =>
      table([text('Check', check => words(check.name)), text('Result', check => badge(check.result)), prose('Detail', 'detail')], checks), { half: true, ...live, tools: exportAll(path + '/checks') }),
    panel('Sides and contracts', load, showSides, { ...live, tools: exportAll(path, 'contracts') }),
    panel('Corrections since it ended', load, showCorrections, { ...live, onlyIf: trade => correctionsOf(trade).length > 0 }),
    panel('Timeline', load, ({ timeline }) =>
      table([text('London time', step => instant(step.at)), text('Status', step => badge(step.status)), figure('Journal record', step => step.record || 'Not recorded'), prose('Note', 'note')], timeline),
    { ...live, tools: exportAll(path, 'timeline') }),
    panel(isOperator() ? 'Messages' : 'Your messages', () => get(path + '/messages'), ({ messages }) => table([
      text('London time', message => instant(message.at)), text('Way', message => `${message.direction === 'in' ? 'From' : 'To'} ${message.party}`),
      text('Protocol', 'protocol'), prose('Message', message => h('pre', { tabindex: 0 }, message.text)),
    ], messages, 'You have neither sent nor been sent a message about this trade.'), { tools: exportAll(path + '/messages') }),
  ];
}

const hasContractPages = () => ['member', 'operator'].includes(session.me.party.role);
const isReplaced = held => ['COMPRESSED', 'TRANSFERRED', 'EXERCISED'].includes(held.status);

function showTrade(trade) {
  return [
    trade.reason && notice(reasonOf(trade), 'bad'),
    hasContractPages() && trade.contracts.filter(isReplaced).map(held => foot(
      `${held.member}'s contract was ${held.status.toLowerCase()}.`, link('What became of it', 'contract', { id: held.contract_id }))),
    facts([
      ['Status', badge(trade.status)], ['Source', trade.source], ['Trade ID', trade.trade_id], ['Venue', trade.executed_on],
      ['Buyer', trade.buyer.ids?.join(', ')], ['Seller', trade.seller.ids?.join(', ')],
      ["Buyer's reference", trade.buyer.reference], ["Seller's reference", trade.seller.reference],
      ...termsFacts(trade.terms),
      ['Package', trade.package?.id], ['Prior UTI', trade.prior_uti], ['Consent cut-off', instant(trade.cut_off)],
    ]),
    isOperator() && may('trade') && manualActions(trade),
  ];
}

function showSides({ sides = [], contracts = [] }) {
  const rows = sides.map(side => ({ ...side, ...contracts?.find(contract => contract.side === side.side) }));
  return table([
    text('Side', 'side'), text('Party', 'party'), text('Member', 'member'), text('Account', row => [row.account, row.sub_account].filter(Boolean).join(' · ')),
    text('Consent', row => badge(row.consent)), text('Contract', row => hasContractPages() ? contractLink(row.contract_id) : row.contract_id), text('UTI', 'uti'), text('Status', row => badge(row.status)),
    figure('Settlement amount, USD', row => signed(row.settlement_amount)),
  ], rows, 'No side was booked to a member.');
}

const correctionsOf = ({ contracts }) => (contracts ?? []).flatMap(contract => (contract.corrections ?? []).map(made => ({ ...contract, ...made })));

const showCorrections = trade => table([
  text('Contract', 'contract_id'), text('Correction', row => link(row.correction, 'correction', { id: row.correction })), figure('Price', 'price'),
  text('Currency', row => row.difference.currency), figure('Difference', row => signed(row.difference.amount, row.difference.currency)),
  figure('Settled at first, USD', row => signed(row.original_settlement_amount)),
], correctionsOf(trade), 'No price has been corrected.');

const manual = [
  ['register', 'Register', ['PENDING CONSENT', 'PENDING PACKAGE', 'REJECTED'], 'Novates the trade without the checks that held it up.'],
  ['reject', 'Reject', ['PENDING CONSENT', 'PENDING PACKAGE'], 'Rejects the trade, and the rest of its package.'],
  ['cancel', 'Cancel', ['NOVATED'], 'Ends both contracts, and returns the variation margin and premium paid so far.'],
  ['set-aside', 'Set aside', ['NOVATED'], 'Ends both contracts as ineligible. Margin paid stays, and the change in value since is paid.'],
];

const whoDoesWhat = ({ sides, terms }) => terms.pair && sides.map(side => `${side.member || side.party} ${dealt(side.side, terms)}, in ${terms.product} ${terms.pair}.`);

function manualActions(trade) {
  const { clearing_id: id, status, contracts } = trade;
  // A trade can be ended only while both its contracts stand as they were born.
  const offered = contracts.some(held => held.ended_at) ? [] : manual.filter(([, , statuses]) => statuses.includes(status));
  return offered.length > 0 && foot('By hand:', offered.map(([route, label, , about]) =>
    action(label, () => ({ title: `${label} ${id}`, about: [about, whoDoesWhat(trade)], fields: [reason(), route === 'register' && confirmPrice()], grave: true, rejects: route === 'reject' }),
      async (values, send) => `${id} is ${(await send(`trades/${id}/${route}`, values)).status}.`)));
}
