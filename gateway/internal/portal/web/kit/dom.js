// Elements are only ever built here, and strings only ever become text, so no trade ID can become markup.
import { inLondon } from './time.js';

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...present(children));
  return element;
}

export const present = children => [children].flat(Infinity).filter(child => child != null && child !== false);
export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) => fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export function query(parameters = {}) {
  const text = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value || value === 0)).toString();
  return text && '?' + text;
}

export const address = (page, parameters) => `#/${page}${query(parameters)}`;
export const link = (text, page, parameters) => h('a', { href: address(page, parameters) }, text);
export const button = (text, onclick, kind) => h('button', { type: 'button', class: kind, onclick }, text);
export const notice = (text, tone = '') => h('p', { class: `notice ${tone}`, role: tone === 'bad' ? 'alert' : null }, inLondon(text));
export const empty = text => h('p', { class: 'empty' }, text);
export const foot = (...children) => h('p', { class: 'foot' }, children);

export function toast(text) {
  const place = document.querySelector('.toast');
  if (!place) return; // The login has ended, and the page says so.
  place.textContent = text;
  setTimeout(() => { if (place.textContent === text) place.textContent = ''; }, 8000);
}
