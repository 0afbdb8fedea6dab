// Fields for amounts, rates and times. Each takes what people type, shows back what it understood, and gives the form what the API takes.
// Each is required unless it is `optional`, and `value` is in the API's form.
import { session } from './api.js';
import { h } from './dom.js';
import { input } from './form.js';
import { decimalsOf, exactly, instant, minute } from './format.js';
import { readAmount, readRate, readTime } from './typing.js';

let made = 0;

function understanding(name, label, { optional, ...attributes }, read, show) {
  const echo = h('small', { class: 'echo', id: `echo-${++made}` });
  const field = input(name, label, { required: !optional, spellcheck: 'false', 'aria-label': label, 'aria-describedby': echo.id, ...attributes }), { control } = field;
  // A half-typed figure is no mistake yet, so the complaint waits until the field is left.
  control.echo = (complains = control !== document.activeElement) => {
    echo.classList.remove('bad');
    try {
      echo.textContent = control.value.trim() && show(read(control.value, control.form), control.form);
    } catch (error) {
      echo.textContent = complains ? `This ${error.message}` : '';
      echo.classList.add('bad');
    }
  };
  control.read = typed => read(typed, control.form);
  control.addEventListener('input', () => control.echo(false));
  control.addEventListener('change', () => control.echo(true));
  field.append(echo);
  control.echo();
  return field;
}

const sizes = [[1e9, 'billion'], [1e6, 'million'], [1e3, 'thousand']];

// inWords makes a slip of a zero plain.
function inWords(value) {
  const size = Math.abs(value), [unit, word] = sizes.find(([least]) => size >= least) ?? [], short = Number((size / unit).toPrecision(4));
  return word ? ` (${short * unit === size ? '' : 'about '}${value < 0 ? 'minus ' : ''}${short} ${word})` : '';
}

// amountField('amount', 'Amount', { currency: 'USD' }). currencyFrom instead names the form's field that holds the currency, or a pair whose first it is.
export function amountField(name, label, { currency, currencyFrom, value, ...attributes } = {}) {
  const currencyOf = form => currency ?? /^[A-Z]{3}(?=$|\/)/.exec(form?.elements[currencyFrom]?.value.trim().toUpperCase())?.[0];
  const show = (read, form) => `${currencyOf(form) ?? ''} ${exactly(read, decimalsOf(currencyOf(form)))}${inWords(Number(read))}`.trim();
  return understanding(name, label, { value: exactly(value, decimalsOf(currency)), ...attributes }, (typed, form) => readAmount(typed, currencyOf(form)), show);
}

// rateField is for a rate or a price, which may have any number of decimals.
export const rateField = (name, label, attributes = {}) => understanding(name, label, attributes, readRate, read => exactly(read));

const weekday = new Intl.DateTimeFormat('en-GB', { timeZone: 'Europe/London', weekday: 'long' });
const toTheSecond = at => instant(at).endsWith(':00') ? minute(at) : instant(at);

// timeField('closes_at', 'Bidding ends') is typed in London time, and gives an instant.
export const timeField = (name, label, { value, ...attributes } = {}) => understanding(name, label, { value: toTheSecond(value), placeholder: 'YYYY-MM-DD HH:MM', ...attributes },
  typed => readTime(typed, session.me.business_time), at => `${weekday.format(new Date(at))} ${toTheSecond(at)} London`);
