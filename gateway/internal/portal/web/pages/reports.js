import { get, isOperator, memberCodes, segment } from '../kit/api.js';
import { foot, h, link, query } from '../kit/dom.js';
import { choice, filters, input } from '../kit/form.js';
import { badge, words } from '../kit/format.js';
import { card, panel } from '../kit/panel.js';
import { actions, figure, prose, table, text } from '../kit/table.js';

const previewRows = 25;

export async function reports({ name, ...scope }) {
  const listed = (await get('reports')).reports, chosen = listed.find(report => report.name === name);
  const download = (report, format) =>
    h('a', { href: `v1/reports/${report.name}${query({ ...scope, format })}`, download: '', 'aria-label': `${report.title} as ${format}` }, format.toUpperCase());
  return [
    filters('reports', [
      input('date', 'Business date; empty is today', { type: 'date', value: scope.date }),
      isOperator() && choice('member', 'Member', ['', ...await memberCodes()], scope.member),
    ], { name }),
    chosen && panel(chosen.title, () => get(`reports/${segment(name)}`, { ...scope, format: 'json', limit: previewRows }), preview, { tools: download(chosen, 'csv') }),
    card('Reports', table([
      text('Report', report => link(report.title, 'reports', { ...scope, name: report.name })), prose('What it holds', 'summary'),
      actions(report => [download(report, 'csv'), ' · ', download(report, 'json')]),
    ], listed)),
  ];
}

function preview({ date, final, columns, rows }) {
  const isFigure = column => !['text', 'date', 'time'].includes(column.kind);
  return [
    table(columns.map(column => (isFigure(column) ? figure : text)(words(column.name), column.name)), rows, 'The report has no rows for this day.'),
    foot(badge(final ? 'Final' : 'So far'), h('span', {}, date), rows.length === previewRows && `These are the first ${previewRows} rows. The download has them all.`),
  ];
}
