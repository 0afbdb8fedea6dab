import { Lost, Refusal, request, sentence, Waiting } from './api.js';
import { button, h, notice, present, toast } from './dom.js';
import { changesOf, check, echoAll, submitter, valuesOf } from './form.js';
import { inLondon } from './format.js';
import { refreshPanels } from './panel.js';
import { optionalReason, reasonHeader } from './reason.js';
import { may, pageRight } from './rights.js';

const sheet = (title, about, attributes, ...controls) =>
  h('form', { class: 'column', ...attributes }, h('h2', {}, title), present(about).map(part => h('div', {}, inLondon(part))), controls);

function open(title, form) {
  const dialog = h('dialog', { 'aria-label': title, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

// closeDialogs is for leaving a page. It spares what cannot be had again.
export function closeDialogs() {
  for (const dialog of document.querySelectorAll('dialog:not(.lasting)')) dialog.close();
}

// tell shows what must be read, until it is closed. The keyboard starts on the dialog, so that a second Enter does not close it.
function tell(title, about, ...fields) {
  const onsubmit = event => {
    event.preventDefault();
    dialog.close();
  };
  const dialog = open(title, sheet(title, about, { onsubmit }, fields, h('div', { class: 'buttons' }, h('button', { class: 'primary' }, 'Close'))));
  dialog.tabIndex = -1;
  dialog.focus();
  return dialog;
}

// entrust shows what cannot be had again. It outlasts Escape and the login, and closes only once its box is ticked.
export function entrust(title, about) {
  const kept = check('kept', 'I have kept it'), dialog = tell(title, about, kept);
  kept.control.required = true;
  dialog.classList.add('lasting');
  dialog.setAttribute('closedby', 'none');
  dialog.addEventListener('cancel', event => event.preventDefault());
}

// remarksOf returns the notes and warnings that an answer of the house carries, as plain text or with a code.
export const remarksOf = ({ note, notes, warning, warnings }) => present([note, notes, warning, warnings]).filter(Boolean).map(remark => remark.text ?? remark);
export const cautions = texts => [...new Set(present(texts))].map(text => notice(sentence(text), 'warn'));

const refusals = ['REJECTED', 'CANCEL REJECTED', 'REFUSED'];

// refusalIn finds a refusal that came as an ordinary answer, as a rejected trade or a refused withdrawal does.
function refusalIn({ status, reason, details, clearing_id: trade, id, reference }) {
  if (!refusals.includes(status)) return null;
  const why = Object.values(details ?? {}).join('; ') || (reason?.text ?? reason);
  return new Error(`${trade ?? id ?? `The request ${reference}`} is ${status}${why ? `: ${why}` : ''}.`);
}

const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].join('-');

// foretell keeps a sentence about what will happen in step with a form. It is blank until the form is whole.
function foretell(form, place, will) {
  function update() {
    echoAll(form);
    try {
      place.replaceChildren(...present([...form.elements].every(control => control.validity.valid) && inLondon(will?.(valuesOf(form)))));
    } catch {
      place.replaceChildren(); // The field says what is wrong with it.
    }
  }
  form.addEventListener('input', update);
  form.addEventListener('change', update);
  update();
}

// step is one form of a dialog. The keyboard starts on its first field or else on Go back, so that Enter alone confirms nothing.
function step({ title, about, fields, will, verb = title, grave, why, back, earlier = [] }, work) {
  const fault = h('div'), outlook = h('div', { class: 'will', role: 'status' }), goBack = button('Go back', back);
  const form = sheet(title, about, { onsubmit: submitter(fault, work, ...earlier), 'data-foretells': Boolean(will) }, fields, outlook, why, fault,
    h('div', { class: 'buttons' }, goBack, h('button', { class: grave ? 'danger' : 'primary' }, verb)));
  if (why && [form, ...earlier].some(one => one.elements.reason)) why.remove();
  (form.querySelector('[name]') ?? goBack).autofocus = true;
  foretell(form, outlook, will);
  return form;
}

// ask confirms an action in a dialog. act gets the values, a way to send them,
// and those of them that the user has changed. It may return what to say
// afterwards, alone or first in a list of warnings. Warnings, its own or the
// house's, stay on the screen. A refusal stays in the dialog, unless the action
// rejects something on purpose. The idempotency key changes only after a
// refusal, so trying again after a lost answer cannot act twice. etag is that
// of the answer that filled the fields, so that a change made meanwhile is not undone.
// keyless is for an answer that holds a secret, which the house does not keep.
//
// about says what will happen. So does will, from the values as they are typed:
//   will: ({ account, amount }) => `${account} pays USD ${exactly(amount, 2)}.`
// preview adds a second step, and going back from it keeps the form. It gets the values, may ask the house, and describes
// that step, whose verb acts with the values of both. The first step's verb is then Preview, unless one is given:
//   preview: async values => ({ title, about, fields, will, verb, grave })
export function ask({ rejects, etag, keyless, preview, ...first }, act) {
  const { title } = first, why = optionalReason();
  let key = newKey(), remarks = [];

  async function send(path, body, method = 'POST') {
    const answer = await request(method, path, { body, headers: { ...!keyless && { 'Idempotency-Key': key }, ...reasonHeader(why), ...etag && { 'If-Match': etag } } }).catch(error => {
      if (error instanceof Refusal && error.status < 500) key = newKey();
      if (error instanceof Lost && !keyless) throw new Lost(`${error.message} This may or may not have been done. Try again from here, and it is done only once.`);
      if (error.code !== 'STALE_COPY') throw error;
      refreshPanels();
      throw new Error('This has changed since you opened it, so nothing was done. Go back, look at it as it is now, and try again.');
    });
    const refusal = !rejects && refusalIn(answer);
    if (refusal) {
      key = newKey();
      refreshPanels();
      throw refusal;
    }
    remarks = remarksOf(answer);
    return answer;
  }

  async function carryOut(values) {
    const [said, ...own] = [await act(values, send, changesOf(form))].flat();
    const outcome = typeof said === 'string' ? inLondon(said) : `${title}: done.`, warnings = cautions([own, remarks]);
    dialog.close();
    if (warnings.length > 0) tell(title, [outcome, warnings]);
    else toast(outcome);
    refreshPanels();
  }

  const finish = (values, from) => carryOut(values).catch(error => {
    if (error instanceof Waiting) {
      dialog.close();
      tell('Waiting for approval', [error.message, error.approval.text, cautions(error.approval.warnings)]);
      refreshPanels();
    } else if (dialog.open && from.isConnected) throw error;
    else toast(`${title}: ${error.message}`);
  });

  function turnTo(shown) {
    dialog.replaceChildren(shown);
    shown.querySelector('[autofocus]').focus();
  }

  async function review(values) {
    const second = await preview(values);
    turnTo(step({ title, ...second, why, back: () => turnTo(form), earlier: [form] }, (more, from) => finish({ ...values, ...more }, from)));
  }

  const back = () => dialog.close();
  const form = preview ? step({ verb: 'Preview', ...first, grave: false, back }, review) : step({ ...first, why, back }, finish);
  const dialog = open(title, form);
  dialog.addEventListener('cancel', event => {
    if (form.isConnected || event.target !== dialog) return;
    event.preventDefault();
    turnTo(form);
  });
}

// action is a button that opens such a dialog, or nothing for someone who lacks the right. describe may have to fetch the choices first.
export function action(label, describe, act, right = pageRight) {
  async function begin() {
    toast(''); // The last action's news must not be read as this one's.
    try {
      const page = location.hash, described = await describe();
      if (page === location.hash) ask({ title: label, ...described }, act);
    } catch (error) {
      toast(error.message);
    }
  }
  return may(right) && h('button', { type: 'button', 'aria-haspopup': 'dialog', onclick: begin }, label);
}
