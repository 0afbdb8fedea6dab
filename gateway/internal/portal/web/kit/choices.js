// Fields that depend on a choice.
import { h, present } from './dom.js';
import { pick } from './form.js';

// pickNamed is pick for values that people know by other words: { all: 'All of it' }.
export function pickNamed(name, label, names, chosen) {
  const field = pick(name, label, Object.keys(names), chosen);
  for (const option of field.control.options) option.text = names[option.value] ?? option.text;
  return field;
}

// follow calls back with a field's value, now and whenever it changes.
export function follow({ control }, then) {
  control.addEventListener('change', () => then(control.value));
  then(control.value);
}

// onlyFor shows some fields while another has one of some values. Out of sight, they are neither required nor sent.
export function onlyFor(field, values, ...fields) {
  follow(field, value => {
    for (const dependent of present(fields)) {
      dependent.hidden = !values.includes(value);
      for (const control of dependent.querySelectorAll('[name]')) control.disabled = dependent.hidden;
    }
  });
  return fields;
}

// suggest offers values for a text field, which still takes any other.
export function suggest(field, values) {
  const id = `${field.control.name}-suggestions`;
  field.querySelector('datalist')?.remove();
  field.control.setAttribute('list', id);
  field.append(h('datalist', { id }, values.map(value => h('option', { value }))));
  return field;
}
