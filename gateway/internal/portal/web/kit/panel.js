import { empty, h, notice, present } from './dom.js';
import { relabel } from './labels.js';

// How often a panel asks again, in milliseconds. Those that make the house read the whole book ask seldom.
export const LIVE = 1500;
export const SELDOM = 30_000;

export function card(title, content, { half, tools } = {}) {
  return h('section', { class: half && 'half', 'aria-label': title },
    h('div', { class: 'head' }, h('h2', {}, title), h('div', { class: 'tools' }, tools)), h('div', { class: 'body' }, content));
}

// For an Export, put exportAll or exportShown among a card's or a panel's tools. For a long list, use list.

// panel shows what load gives, and keeps it fresh while it is on the page. A
// failure to load or to draw is shown above the last good figures, which stay.
// One that has `onlyIf` is out of sight until that holds of its data, or it fails.
export function panel(title, load, show, { every = SELDOM, onlyIf, ...layout } = {}) {
  const fault = h('div'), content = h('div', { tabindex: -1 }, empty('Loading…'));
  const section = card(title, [fault, content], layout);
  let shown, timer, turn = 0, matters = !onlyIf;

  async function refresh() {
    const mine = ++turn;
    clearTimeout(timer);
    let failure;
    try {
      const data = await load(), latest = JSON.stringify(data);
      if (mine === turn && latest !== shown) {
        keepingFocus(content, () => content.replaceChildren(...present(show(data))));
        shown = latest;
        matters = onlyIf?.(data) ?? true;
      }
    } catch (error) {
      failure = error;
    }
    if (mine !== turn) return;
    fault.replaceChildren(...present(failure && notice(relabel(failure.message, ...document.querySelectorAll('main form[role=search]')), 'bad')));
    if (shown === undefined) content.replaceChildren();
    section.hidden = !matters && !failure;
    section.removeAttribute('aria-busy');
    timer = setTimeout(again, every);
  }

  function again() {
    if (!section.isConnected) return;
    if (document.hidden) timer = setTimeout(again, LIVE);
    else refresh();
  }

  section.hidden = !matters;
  section.setAttribute('aria-busy', 'true');
  section.addEventListener('refresh', refresh);
  refresh();
  return section;
}

export function refreshPanels() {
  for (const section of document.querySelectorAll('section')) section.dispatchEvent(new Event('refresh'));
}

// keepingFocus puts the keyboard back on the same control of the same row after a redraw.
function keepingFocus(region, redraw) {
  const nameOf = control => `${control.closest('tr')?.firstChild.textContent} ${control.name || control.textContent}`;
  const was = region.contains(document.activeElement) && nameOf(document.activeElement);
  redraw();
  if (was) ([...region.querySelectorAll('a, button, input, select, summary')].find(control => nameOf(control) === was) ?? region).focus({ preventScroll: true });
}
