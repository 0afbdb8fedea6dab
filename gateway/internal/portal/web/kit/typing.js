// Reading what people type. Each reader returns what the API takes, or throws the rest of a sentence that starts with the field's label.
import { decimalsOf, instant } from './format.js';

const zerosOf = { '': 0, k: 3, m: 6, mm: 6, mn: 6, mio: 6, million: 6, b: 9, bn: 9, billion: 9 };
const figures = /^(?<sign>[-+]?) ?(?<whole>\d{1,3}(?:,\d{3})+|\d{1,3}(?: \d{3})+|\d*)(?:\.(?<fraction>\d+))? ?(?<unit>[a-z]*)$/;

// tidy takes out what differs only in type: a true minus, an accountant's brackets, and the spaces that spreadsheets use.
const tidy = typed => typed.trim().toLowerCase().replace(/\s+/g, ' ').replace(/[−–]/g, '-').replace(/^\((.*)\)$/, '-$1');

// partsOf takes commas only between thousands, since elsewhere one may be a decimal comma.
function partsOf(text, example) {
  const parts = figures.exec(text)?.groups;
  if (parts && (parts.whole || parts.fraction) && Object.hasOwn(zerosOf, parts.unit) && !/^0\d*[, ]/.test(parts.whole)) return { ...parts, fraction: parts.fraction ?? '' };
  throw new Error(/^[-+]?[\d., ]*,[\d., ]*[kmbn]*$/.test(text) ? `is ambiguous. Use a point for decimals and commas only between thousands, as in ${example}.` : `must be a number, such as ${example}.`);
}

// decimal moves the point in the text, where a float would lose cents.
function decimal({ sign, whole, fraction, unit }) {
  const zeros = zerosOf[unit], after = fraction.padEnd(zeros, '0'), units = BigInt(whole.replace(/\D/g, '') + after.slice(0, zeros) || 0);
  const size = after.length > zeros ? `${units}.${after.slice(zeros)}` : String(units);
  return sign === '-' && /[1-9]/.test(size) ? `-${size}` : size;
}

// readAmount takes 1234.5, 1,234.50, −1,234.50, (1,234.50), 5m and, if the field's currency is known, USD 5m.
export function readAmount(typed, currency) {
  const [, before, text, after] = /^(?:([a-z]{3}) ?(?=[-+(.\d]))?(.*?)(?: (?!mio)([a-z]{3}))?$/.exec(tidy(typed));
  const named = [before, after].find(code => code && code.toUpperCase() !== currency);
  if (named) throw new Error(currency ? `is in ${currency}, not ${named.toUpperCase()}.` : 'must be a number with no currency, such as 1,234.50 or 5m.');
  const parts = partsOf(tidy(text), '1,234.50 or 5m'), { whole, fraction, unit } = parts;
  if (unit && !fraction && /^\d+,\d{3}$/.test(whole)) throw new Error(`is ambiguous. Type ${whole.replace(',', '.')}${unit} or ${whole.replace(',', '')}${unit}.`);
  if (!unit && fraction.length === 3 && /^[1-9]\d{0,2}$/.test(whole) && decimalsOf(currency) !== 3) {
    throw new Error(`is ambiguous. Type ${whole},${fraction} for thousands, or give no more decimals than the currency has.`);
  }
  return decimal(parts);
}

// readRate takes any number of decimals. 1,143 is refused, since it may mean 1.143.
export function readRate(typed) {
  const parts = partsOf(tidy(typed), '1.1432 or 1,380.50'), { whole, fraction, unit } = parts;
  if (unit) throw new Error('must be a number, such as 1.1432 or 1,380.50.');
  if (!fraction && whole.includes(',')) throw new Error(`is ambiguous. Type ${whole.replace(',', '.')} or ${whole.replaceAll(',', '')}.`);
  return decimal(parts);
}

const times = /^(?:(?<day>\d{4}-\d\d-\d\d)[ t]+)?(?<hour>\d\d?)[:.](?<minute>\d\d)(?::(?<second>\d\d))? ?(?:london|(?<zone>z|utc|gmt|bst|[-+]\d\d:\d\d))?$/;
const offsets = { z: '+00:00', utc: '+00:00', gmt: '+00:00', bst: '+01:00' };

// readTime takes London's time as the portal prints it, a time alone for the day of now, or a time with its zone.
export function readTime(typed, now) {
  const { day = instant(now).slice(0, 10), hour = '', minute, second = '00', zone } = times.exec(tidy(typed))?.groups ?? {};
  const local = `${day}T${hour.padStart(2, '0')}:${minute}:${second}`, inZone = name => new Date(local + (offsets[name] ?? name));
  if (!inZone('utc').toJSON()?.startsWith(local) || zone && !inZone(zone).toJSON()) throw new Error('must be a time in London, such as 2026-06-16 14:00, or 14:00 for today.');
  const fitting = zone ? [inZone(zone)] : ['gmt', 'bst'].map(inZone).filter(at => instant(at) === local.replace('T', ' '));
  if (fitting.length === 0) throw new Error('does not exist in London, where the clocks go forward then.');
  if (fitting.length > 1) throw new Error('comes twice in London, where the clocks go back then. Add BST for the first, or GMT for the second.');
  return fitting[0].toJSON().replace('.000', '');
}
