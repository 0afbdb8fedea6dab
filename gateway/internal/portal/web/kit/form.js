import { Refusal, request } from './api.js';
import { address, button, h, notice, present } from './dom.js';
import { refreshPanels } from './panel.js';

const labelled = (label, control) => h('label', {}, h('span', {}, label), control);

export const input = (name, label, attributes) => labelled(label, h('input', { type: 'text', name, autocomplete: 'off', ...attributes }));
export const needed = (name, label, attributes) => input(name, label, { required: true, ...attributes });
export const reason = () => needed('reason', 'Reason, for the audit trail', { maxlength: 500 });
export const reference = () => needed('reference', 'Your reference');
export const check = (name, label, checked) => h('label', { class: 'check' }, h('input', { type: 'checkbox', name, checked }), h('span', {}, label));

export function choice(name, label, options, chosen) {
  return labelled(label, h('select', { name }, options.map(value => h('option', { value, selected: value === chosen }, value || 'Any'))));
}

// valuesOf leaves out what is empty or hidden, so that the house applies its own defaults.
export function valuesOf(form) {
  const valueOf = control => control.type === 'checkbox' ? control.checked : control.type === 'file' ? control.files[0] : control.value.trim();
  const controls = [...form.elements].filter(control => control.name && !control.closest('[hidden]'));
  return Object.fromEntries(controls.map(control => [control.name, valueOf(control)]).filter(([, value]) => value !== '' && value !== undefined));
}

// filters keeps its values in the address, so that a view can be bookmarked and Back works.
export function filters(page, fields, kept) {
  const apply = event => {
    event.preventDefault();
    location.hash = address(page, { ...kept, ...valuesOf(event.currentTarget) });
  };
  return h('form', { class: 'row', role: 'search', onsubmit: apply, onchange: event => event.target.tagName === 'SELECT' && apply(event) },
    fields, h('button', {}, 'Show'));
}

// submitter runs a form's work once at a time, and shows a failure in the place given.
export function submitter(fault, work) {
  return async event => {
    event.preventDefault();
    const form = event.currentTarget, go = form.querySelector('button:not([type])');
    go.disabled = true;
    fault.replaceChildren();
    await work(valuesOf(form)).catch(error => fault.replaceChildren(notice(error.message, 'bad')));
    go.disabled = false;
  };
}

export function toast(text) {
  const place = document.querySelector('.toast');
  place.textContent = text;
  setTimeout(() => { if (place.textContent === text) place.textContent = ''; }, 8000);
}

const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].join('-');

// ask confirms an action in a dialog. act gets the values and a way to send
// them, and may return what to say afterwards. The idempotency key changes only
// after a refusal, so trying again after a lost answer cannot act twice.
export function ask({ title, about, fields = [], verb = title, grave }, act) {
  let key = newKey();
  const send = (path, body, method = 'POST') => request(method, path, { body, headers: { 'Idempotency-Key': key } }).catch(error => {
    if (error instanceof Refusal && error.status < 500) key = newKey();
    throw error;
  });
  const fault = h('div');
  const onsubmit = submitter(fault, async values => {
    const said = await act(values, send);
    dialog.close();
    toast(typeof said === 'string' ? said : `${title}: done.`);
    refreshPanels();
  });
  const dialog = h('dialog', { 'aria-label': title, onclose: () => dialog.remove() },
    h('form', { class: 'column', onsubmit }, h('h2', {}, title), present(about).map(part => h('div', {}, part)), fields, fault,
      h('div', { class: 'buttons' }, button('Go back', () => dialog.close()), h('button', { class: grave ? 'danger' : 'primary' }, verb))));
  document.body.append(dialog);
  dialog.showModal();
}

// action is a button that opens such a dialog. describe may have to fetch the choices first.
export function action(label, describe, act) {
  return button(label, async () => {
    try {
      ask({ title: label, ...await describe() }, act);
    } catch (error) {
      toast(error.message);
    }
  });
}
