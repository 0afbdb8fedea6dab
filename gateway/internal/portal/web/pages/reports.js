import { get, isOperator, memberCodes, segment } from '../kit/api.js';
import { address, foot, h, link, notice } from '../kit/dom.js';
import { download, exportAll } from '../kit/export.js';
import { choice, filters, input, valuesOf } from '../kit/form.js';
import { badge, exactly, instant, words } from '../kit/format.js';
import { list } from '../kit/list.js';
import { card } from '../kit/panel.js';
import { actions, figure, prose, table, text } from '../kit/table.js';

// readPage gives a page of a report the next that a list needs. A report streams, so it cannot say that itself.
export async function readPage(path, { limit, offset = 0, ...scope }) {
  const report = await get(path, { ...scope, format: 'json', offset, limit: limit + 1 });
  return { ...report, rows: report.rows.slice(0, limit), next: report.rows.length > limit && offset + limit };
}

export const exportReport = (name, scope) => exportAll(`reports/${segment(name)}`, undefined, scope);

export async function reports({ name, ...scope }) {
  const listed = (await get('reports')).reports, chosen = listed.find(report => report.name === name), fault = h('div');
  const form = filters('reports', [
    input('date', 'Business date; empty is today', { type: 'date', value: scope.date }),
    isOperator() && choice('member', 'Member', ['', ...await memberCodes()], scope.member),
  ], { name });

  // These go by what the form says now, whether or not Show has been pressed. A date that is half typed stops them.
  function show(report) {
    const made = link(report.title, 'reports', { ...scope, name: report.name });
    made.addEventListener('click', event => form.reportValidity() ? made.href = address('reports', { ...valuesOf(form), name: report.name }) : event.preventDefault());
    return made;
  }

  const save = (report, format) => h('button', {
    type: 'button', 'aria-label': `${report.title} as ${format}`,
    async onclick({ currentTarget: control }) {
      if (control.ariaBusy || !form.reportValidity()) return;
      control.ariaBusy = 'true';
      fault.replaceChildren();
      await download(`reports/${report.name}`, { ...valuesOf(form), format }).catch(error => {
        fault.replaceChildren(notice(`${report.title} was not saved. ${error.message}`, 'bad'));
        fault.scrollIntoView({ block: 'center' });
      });
      control.ariaBusy = null;
    },
  }, format.toUpperCase());

  return [
    form,
    name && !chosen && notice(`There is no report called ${name}. Choose one below.`, 'bad'),
    chosen && list(chosen.title, {
      path: `reports/${segment(name)}`, field: 'rows', filters: scope, cursor: 'offset', size: 25, load: readPage, exporter: save(chosen, 'csv'),
      columns: filledColumns, empty: 'The report has no rows for this day.', below: ({ date, final }) => foot(badge(final ? 'Final' : 'So far'), h('span', {}, date)),
    }),
    card('Reports', [fault, table([
      text('Report', show), prose('What it holds', 'summary'), actions(report => [save(report, 'csv'), ' ', save(report, 'json')]),
    ], listed)]),
  ];
}

function filledColumns({ columns, rows }) {
  const grouped = cell => exactly(cell, cell.split('.')[1]?.length);
  const columnOf = ({ name, kind }) => kind === 'amount' ? figure(words(name), row => grouped(row[name]))
    : kind === 'time' ? text(`${words(name)}, London`, row => instant(row[name])) : (kind === 'number' ? figure : text)(words(name), name);
  return columns.filter(({ name }) => rows.some(row => row[name] !== '')).map(columnOf);
}
