import { accountNames, firstHouseAccount, isOperator } from './api.js';
import { address, h, notice } from './dom.js';
import { labelOf, relabel } from './labels.js';

const labelled = (label, control) => h('label', {}, h('span', {}, label), control);

export const input = (name, label, attributes) => labelled(label, h('input', { type: 'text', name, autocomplete: 'off', ...attributes }));
export const needed = (name, label, attributes) => input(name, label, { required: true, ...attributes });
export const reason = () => needed('reason', 'Reason, for the audit trail', { maxlength: 500 });
export const reference = () => needed('reference', 'Your reference');
export const check = (name, label, checked) => h('label', { class: 'check' }, h('input', { type: 'checkbox', name, checked }), h('span', {}, label));

export const confirmPrice = () => check('confirm', 'The price is right, though far from the last close');

// choice also offers an unknown value from the address, so that it never names one thing while the page is about another.
export function choice(name, label, options, chosen) {
  const offered = !chosen || options.includes(chosen) ? options : [...options, chosen];
  return labelled(label, h('select', { name }, offered.map(value => h('option', { value, selected: value === chosen }, value || 'Any'))));
}

// pick is a choice that must be made. Unless one is chosen it starts empty, so that nobody acts on the first by oversight.
export function pick(name, label, options, chosen) {
  return labelled(label, h('select', { name, required: true },
    !options.includes(chosen) && h('option', { value: '' }, 'Choose…'), options.map(value => h('option', { value, selected: value === chosen }, value))));
}

// pickAccount starts on a member's own house account. An operator has none.
export async function pickAccount(name, label) {
  const names = await accountNames();
  return pick(name, label, names, isOperator() ? undefined : firstHouseAccount(names));
}

// understood is what a field of fields.js makes of some text.
function understood(control, typed) {
  try {
    return control.read && typed !== '' ? control.read(typed) : typed;
  } catch (error) {
    throw Object.assign(new Error(`${labelOf(control)} ${error.message}`), { control });
  }
}

const valueOf = control => control.type === 'checkbox' ? control.checked : control.type === 'file' ? control.files[0] : understood(control, control.value.trim());
const controlsOf = form => [...form.elements].filter(control => control.name && !control.closest('[hidden]'));

// valuesOf leaves out what is empty or hidden, so that the house applies its own defaults.
export function valuesOf(form) {
  return Object.fromEntries(controlsOf(form).map(control => [control.name, valueOf(control)]).filter(([, value]) => value !== '' && value !== undefined));
}

function initialOf(control) {
  if (control.options) return control.querySelector('[selected]')?.value ?? control.options[0]?.value;
  return control.type === 'checkbox' ? control.defaultChecked : understood(control, control.defaultValue);
}

// changesOf returns only what the user has changed, emptied fields too. A form that edits a record
// sends these alone, since the rest is a copy that someone else may have overtaken.
export function changesOf(form) {
  return Object.fromEntries(controlsOf(form).filter(control => valueOf(control) !== initialOf(control)).map(control => [control.name, valueOf(control)]));
}

export function someOf(changes) {
  if (Object.keys(changes).length === 0) throw new Error('You have changed nothing.');
  return changes;
}

// filters keeps its values in the address, so that a view can be bookmarked and Back works.
export function filters(page, fields, kept) {
  const apply = event => {
    event.preventDefault();
    try {
      location.hash = address(page, { ...kept, ...valuesOf(event.currentTarget) });
    } catch ({ control }) {
      control.focus();
      control.echo(true);
    }
  };
  const form = h('form', { class: 'row', role: 'search', onsubmit: apply, onchange: event => event.target.tagName === 'SELECT' && apply(event) },
    fields, h('button', {}, 'Show'));
  // A screen reader tells a page's filters apart by their fields.
  form.ariaLabel = [...form.querySelectorAll('label > span')].map(label => label.textContent).join('; ');
  return form;
}

// echoAll has each field say again what it understood, which may depend on another, as an amount does on its currency.
export function echoAll(form) {
  for (const control of form.elements) control.echo?.();
}

// complain marks a field that was not understood, until it is typed in again.
function complain(control, fault) {
  control.ariaInvalid = 'true';
  control.addEventListener('input', () => {
    control.ariaInvalid = null;
    fault.replaceChildren();
  }, { once: true });
}

// slowAnswer is how long a form waits before it says that it is still waiting, in milliseconds.
const slowAnswer = 10_000;

// submitter runs a form's work once at a time. It shows a failure in the place given, with fields named by their labels, and those of an earlier form.
export function submitter(fault, work, ...earlier) {
  return async event => {
    event.preventDefault();
    const form = event.currentTarget, go = form.querySelector('button:not([type])'), focused = document.activeElement;
    go.disabled = true;
    fault.replaceChildren();
    for (const control of form.elements) control.ariaInvalid = null;
    echoAll(form);
    const slow = setTimeout(() => fault.replaceChildren(notice('The house has not answered yet. Your request may still go through.', 'warn slow')), slowAnswer);
    try {
      await work(valuesOf(form), form);
    } catch (error) {
      if (error.control) complain(error.control, fault);
      fault.replaceChildren(notice(relabel(error.message, form, ...earlier), 'bad'));
    }
    clearTimeout(slow);
    fault.querySelector(':scope > .slow')?.remove();
    go.disabled = false;
    // A disabled button loses the keyboard.
    (form.querySelector('[aria-invalid]') ?? (focused === go ? go : null))?.focus();
  };
}
