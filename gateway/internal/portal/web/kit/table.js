import { empty, h, present } from './dom.js';
import { amount, inLondon } from './format.js';

// A column is a heading and the field, or the function of a row, that fills it.
const column = kind => (heading, of) => ({ heading, kind, of: typeof of === 'string' ? row => row[of] : of });
export const text = column(null);
export const figure = column('number');
export const prose = column('prose');
export const dollars = (heading, field) => figure(heading, row => amount(typeof field === 'string' ? row[field] : field(row)));
export const actions = of => column('number actions')('', of);

// longWord is longer than any ID that the house makes, but for a UTI.
const longWord = /\S{25}/;

function cell({ heading, kind, of }, row) {
  const content = of(row), made = h('td', { class: kind, 'data-label': heading }, kind === 'prose' ? inLondon(content) : content);
  if (!kind && longWord.test(made.textContent) && made.childNodes.length === 1) made.className = 'long';
  else if (!kind && !made.textContent.includes('-')) made.className = 'words'; // A date or an ID would break at its hyphen.
  return made;
}

// fitted never lets a table lose a column. One that is too wide wraps its text, and if that is not enough shows each row as a card.
// It watches a ruler with no height, since watching the table would see its own changes.
function fitted(grid) {
  const ruler = h('div');
  new ResizeObserver(() => {
    for (const form of ['', 'tight', 'tight tighter', 'stacked']) {
      grid.className = form;
      if (grid.offsetWidth <= ruler.offsetWidth) break;
    }
  }).observe(ruler);
  return h('div', { class: 'table' }, ruler, grid);
}

export function table(columns, rows, ifEmpty) {
  if (!rows?.length) return empty(ifEmpty);
  const shown = present(columns), heading = c => c.heading ? h('th', { scope: 'col', class: c.kind }, c.heading) : h('td', { class: c.kind });
  return fitted(h('table', {},
    h('thead', {}, h('tr', {}, shown.map(heading))),
    h('tbody', {}, rows.map(row => h('tr', { class: row.isTotal && 'total' }, shown.map(c => cell(c, row)))))));
}

export const facts = pairs => h('dl', { class: 'facts' },
  pairs.filter(pair => pair?.[1]).map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]));

export const tiles = list => h('dl', { class: 'tiles' },
  list.map(([name, value, note]) => h('div', {}, h('dt', {}, name), h('dd', {}, value, note && h('small', {}, note)))));
