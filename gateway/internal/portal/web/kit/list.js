import { get } from './api.js';
import { button, foot, h } from './dom.js';
import { exportAll } from './export.js';
import { panel } from './panel.js';
import { table } from './table.js';

// list is a panel for one list of a GET route: a page at a time, with an Export of all that its filters match.
//
//   list('Calls', { path: 'calls', field: 'calls', filters: { member }, cursor: 'before', columns, empty: 'There has been no call.', every: LIVE })
//
// cursor is the parameter that takes the answer's next: after, before or offset. It is null for a route that
// answers whole, whose rows are then paged here. columns and empty may be functions of the answer. rows picks or
// orders the answer's rows, above and below add to the table, load stands in for get, and exporter for the Export.
// The rest goes to panel.
export function list(title, {
  path, field = path, filters, cursor = 'after', size = 50, columns, empty, rows = answer => answer[field], above, below,
  load = get, exporter = exportAll(path, field, filters), tools, ...layout
}) {
  // trail has the cursor of each page that was turned to. The browser's history keeps it, so Back returns to the same page.
  let trail = history.state?.[title] ?? [];

  function turn(to) {
    trail = to;
    history.replaceState({ ...history.state, [title]: trail }, '');
    section.setAttribute('aria-busy', 'true');
    section.dispatchEvent(new Event('refresh'));
    if (section.getBoundingClientRect().top < 0) section.scrollIntoView();
  }

  async function read() {
    const taken = trail;
    return { taken, answer: await load(path, cursor ? { ...filters, [cursor]: taken.at(-1), limit: size } : filters) };
  }

  function show({ taken, answer }) {
    const all = rows(answer) ?? [], start = taken.at(-1) ?? 0, of = option => typeof option === 'function' ? option(answer) : option;
    const [shown, next] = cursor ? [all, answer.next] : [all.slice(start, start + size), all.length > start + size && start + size];
    const none = next ? 'Nothing on this page matches. The next may.' : taken.length > 0 ? 'There are no more.' : of(empty);
    return [
      above?.(answer), table(of(columns), shown, none), below?.(answer),
      (taken.length > 0 || Boolean(next)) && foot(
        taken.length > 1 && button('← First page', () => turn([])), taken.length > 0 && button('← Previous page', () => turn(taken.slice(0, -1))),
        h('span', {}, `Page ${taken.length + 1}`), Boolean(next) && button('Next page →', () => turn([...taken, next]))),
    ];
  }

  const { onlyIf } = layout;
  const section = panel(title, read, show, { ...layout, onlyIf: onlyIf && (({ taken, answer }) => taken.length > 0 || onlyIf(answer)), tools: [tools, exporter] });
  return section;
}
