import { h, link } from './dom.js';

export { inLondon, instant, minute } from './time.js';

// Amounts stay decimal strings: Intl formats those exactly, where a float would lose cents.
const fixed = digits => new Intl.NumberFormat('en-GB', { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: 'negative' });
const formats = [0, 1, 2, 3].map(fixed);
const oddDecimals = { JPY: 0, KRW: 0, CLP: 0, VND: 0, ISK: 0, PYG: 0, UGX: 0, XAF: 0, XOF: 0, BHD: 3, JOD: 3, KWD: 3, OMR: 3, TND: 3 };
export const decimalsOf = currency => oddDecimals[currency] ?? 2;
const isBlank = value => value == null || value === '';

export const number = (value, digits = 0) => isBlank(value) ? '' : formats[digits].format(value).replace('-', '−');
export const amount = (value, currency) => number(value, decimalsOf(currency));
// exactly groups the thousands of a decimal, and rounds nothing.
export function exactly(value, leastDecimals = 0) {
  if (isBlank(value)) return '';
  const [whole, fraction = ''] = String(value).split('.'), decimals = fraction.replace(/0+$/, '').padEnd(leastDecimals, '0');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',').replace('-', '−') + (decimals && `.${decimals}`);
}
export const money = m => m ? `${m.currency} ${amount(m.amount, m.currency)}` : '';
export const signed = (value, currency) => h('span', { class: Number(value) < 0 && 'bad' }, amount(value, currency));
export const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 }).format;
export const sum = (rows, of) => rows.reduce((cents, row) => cents + Math.round(100 * Number(of(row) ?? 0)), 0) / 100;
export const words = name => name.replaceAll('_', ' ').replace(/\b(id|uti|usd|lei|pv01)\b|^./g, part => part.toUpperCase());
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? '' : 's'}`;
export const yesNo = flag => flag ? 'Yes' : 'No';

// A rate is worked out in whole numbers of this many decimal places, which no amount exceeds.
const places = 18, one = 10n ** BigInt(places), mostDecimals = 12;

function scaled(decimal) {
  const [whole, fraction = ''] = String(decimal ?? 0).split('.');
  return BigInt(whole + fraction.padEnd(places, '0').slice(0, places));
}

// quotient is the scaled a over b, rounded half up.
function quotient(a, b, decimals) {
  const step = 10n ** BigInt(places - decimals);
  return (2n * a * one + b * step) / (2n * b * step) * step;
}

// rate is a leg's rate as the house's messages state it: with the fewest decimals that turn one amount
// into the other, to the minor unit. Zeros then fill it out to the length that the market quotes.
export function rate(leg, pair = '') {
  const [base, quote] = [leg.base_amount, leg.quote_amount].map(scaled), [baseDecimals, quoteDecimals] = [pair.slice(0, 3), pair.slice(4)].map(decimalsOf);
  if (base <= 0n || quote <= 0n) return '';
  const fits = tried => tried > 0n && (quotient(base * tried, one * one, quoteDecimals) === quote || quotient(quote, tried, baseDecimals) === base);
  let decimals = 0;
  while (decimals < mostDecimals && !fits(quotient(quote, base, decimals))) decimals++;
  const found = quotient(quote, base, decimals), whole = found / one, usual = whole < 10n ? 5 : whole < 1000n ? 4 : 2;
  return `${whole}.${String(found % one).padStart(places, '0').slice(0, Math.max(decimals, usual))}`;
}

const tones = {
  good: ['NOVATED', 'SETTLED', 'PAID', 'DONE', 'RETURNED', 'PORTED', 'AWARDED', 'APPROVED', 'passed', 'granted', 'Logged on', 'Open', 'Fresh', 'Final', 'Active'],
  warn: ['PENDING CONSENT', 'PENDING PACKAGE', 'CALLED', 'WAITING', 'REQUESTED', 'OPEN', 'PORTING', 'DUE', 'WITHHELD', 'waiting', 'awaited', 'due', 'postponed', 'Stale', 'Suspended', 'Held', 'Synthetic market'],
  bad: ['REJECTED', 'CANCEL REJECTED', 'OVERDUE', 'REFUSED', 'MISSED', 'failed', 'refused', 'needs a fallback', 'In default'],
};

export function badge(status) {
  const tone = Object.keys(tones).find(name => tones[name].includes(status)) ?? '';
  return status && h('span', { class: `badge ${tone}` }, status);
}

// gauge shows how much of a limit is used. With no limit, any use at all is past it, and so is none of a negative one.
export function gauge(used, limit) {
  const percent = Number(limit) < 0 ? Infinity : Number(used) <= 0 ? 0 : 100 * used / limit;
  const filled = h('i');
  filled.style.width = Math.min(100, percent) + '%';
  return h('span', { class: `gauge ${percent > 100 ? 'bad' : percent >= 75 ? 'warn' : ''}` },
    h('span', {}, filled), h('span', {}, Number.isFinite(percent) ? number(percent, 1) + '%' : 'Over'));
}

export const tradeLink = id => id && link(id, 'trade', { id });
export const product = terms => terms.option ? `${terms.product} ${terms.option.right}` : terms.product;
export const booking = held => held.sub_account ? `${held.account} · ${held.sub_account}` : held.account;
