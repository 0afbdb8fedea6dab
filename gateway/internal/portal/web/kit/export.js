// Saving a panel's rows as a file. Each of these is a button for a panel's tools.
import { request } from './api.js';
import { h, query, toast } from './dom.js';

function save(name, content) {
  const href = URL.createObjectURL(content);
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// download saves a route's answer. Unlike a link it says why it failed, and never leaves half a file.
export async function download(path, parameters, body) {
  const { name, content } = await request(body ? 'POST' : 'GET', path + query(parameters), { body, asFile: true });
  save(name, content);
}

function exporting(work) {
  let busy;
  return h('button', {
    type: 'button', class: 'export', title: 'Save as CSV',
    async onclick({ currentTarget: control }) {
      if (busy) return;
      busy = true;
      control.textContent = 'Exporting…';
      await work(control.closest('section')).catch(error => toast(`Nothing was exported. ${error.message}`));
      busy = false;
      control.textContent = 'Export';
    },
  }, 'Export');
}

// exportAll('calls', 'calls', { outstanding: true }) saves all that the filters match of one list in a GET route's answer, from every page.
// With a body, the route is a POST that only reads.
export const exportAll = (path, field, filters, body) => exporting(() => download(path, { ...filters, format: 'csv', list: field }, body));

// cellOf gives a spreadsheet figures that it can add, and no formula, even where it parts cells at a semicolon.
function cellOf(cell) {
  const text = cell.innerText.trim(), figure = text.replaceAll(',', '').replace('−', '-');
  if (cell.matches('.number') && /^-?\d+(\.\d+)?$/.test(figure)) return figure;
  return `"${text.replace(/(^|[;\t\r\n])(?=[\s"]*[-=+@])/g, "$1'").replaceAll('"', '""')}"`;
}

// exportShown saves the panel's tables as they stand. It is for a table that is worked out in the browser, and is shown whole.
export const exportShown = () => exporting(async section => {
  const lines = [...section.querySelectorAll('tr')].map(row => [...row.cells].filter(cell => !cell.matches('.actions')).map(cellOf).join(',') + '\r\n');
  if (lines.length === 0) throw new Error('There are no rows.');
  save(`${section.ariaLabel.toLowerCase().replace(/\W+/g, '-')}.csv`, new Blob(['\ufeff', ...lines], { type: 'text/csv' }));
});
