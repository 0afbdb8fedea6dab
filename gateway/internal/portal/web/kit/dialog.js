import { Refusal, request, sentence, Waiting } from './api.js';
import { button, h, notice, present } from './dom.js';
import { changesOf, check, submitter } from './form.js';
import { refreshPanels } from './panel.js';
import { askWhy } from './reason.js';
import { may, pageRight } from './rights.js';

export function toast(text) {
  const place = document.querySelector('.toast');
  if (!place) return; // The login has ended, and the page says so.
  place.textContent = text;
  setTimeout(() => { if (place.textContent === text) place.textContent = ''; }, 8000);
}

function open(title, about, form, ...controls) {
  const dialog = h('dialog', { 'aria-label': title, onclose: () => dialog.remove() },
    h('form', { class: 'column', ...form }, h('h2', {}, title), present(about).map(part => h('div', {}, part)), controls));
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

// tell shows what must be read, until it is closed. The keyboard starts on the dialog, so that a second Enter does not close it.
function tell(title, about, ...fields) {
  const onsubmit = event => {
    event.preventDefault();
    dialog.close();
  };
  const dialog = open(title, about, { onsubmit }, fields, h('div', { class: 'buttons' }, h('button', { class: 'primary' }, 'Close')));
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

// ask confirms an action in a dialog. act gets the values, a way to send them,
// and those of them that the user has changed. It may return what to say
// afterwards, alone or first in a list of warnings. Warnings, its own or the
// house's, stay on the screen. A refusal stays in the dialog, unless the action
// rejects something on purpose. The idempotency key changes only after a
// refusal, so trying again after a lost answer cannot act twice. etag is that
// of the answer that filled the fields, so that a change made meanwhile is not undone.
// keyless is for an answer that holds a secret, which the house does not keep.
export function ask({ title, about, fields = [], verb = title, grave, rejects, etag, keyless }, act) {
  let key = newKey(), remarks = [];

  async function send(path, body, method = 'POST') {
    const answer = await request(method, path, { body, headers: { ...!keyless && { 'Idempotency-Key': key }, ...why(), ...etag && { 'If-Match': etag } } }).catch(error => {
      if (error instanceof Refusal && error.status < 500) key = newKey();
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

  async function carryOut(values, form) {
    const [said, ...own] = [await act(values, send, changesOf(form))].flat();
    const outcome = typeof said === 'string' ? said : `${title}: done.`, warnings = cautions([own, remarks]);
    dialog.close();
    if (warnings.length > 0) tell(title, [outcome, warnings]);
    else toast(outcome);
    refreshPanels();
  }

  const fault = h('div');
  const onsubmit = submitter(fault, (values, form) => carryOut(values, form).catch(error => {
    if (error instanceof Waiting) {
      dialog.close();
      tell('Waiting for approval', [error.message, error.approval.text, cautions(error.approval.warnings)]);
      refreshPanels();
    } else if (dialog.open) throw error;
    else toast(`${title}: ${error.message}`);
  }));
  const dialog = open(title, about, { onsubmit }, fields, fault,
    h('div', { class: 'buttons' }, button('Go back', () => dialog.close()), h('button', { class: grave ? 'danger' : 'primary' }, verb)));
  const why = askWhy(dialog, fault);
}

// action is a button that opens such a dialog, or nothing for someone who lacks the right. describe may have to fetch the choices first.
export function action(label, describe, act, right = pageRight) {
  return may(right) && button(label, async () => {
    toast(''); // The last action's news must not be read as this one's.
    try {
      ask({ title: label, ...await describe() }, act);
    } catch (error) {
      toast(error.message);
    }
  });
}
