import { h, link } from './dom.js';

// Amounts stay decimal strings: Intl formats those exactly, where a float would lose cents.
const fixed = digits => new Intl.NumberFormat('en-GB', { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: 'negative' });
const formats = { 0: fixed(0), 1: fixed(1), 2: fixed(2) };
const wholeCurrencies = ['JPY', 'KRW', 'CLP'];
const isBlank = value => value == null || value === '';

export const number = (value, digits = 0) => isBlank(value) ? '' : formats[digits].format(value).replace('-', '−');
export const amount = (value, currency) => number(value, wholeCurrencies.includes(currency) ? 0 : 2);
export const money = m => m ? `${m.currency} ${amount(m.amount, m.currency)}` : '';
export const signed = (value, currency) => h('span', { class: Number(value) < 0 && 'bad' }, amount(value, currency));
export const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 }).format;
export const sum = (rows, of) => rows.reduce((cents, row) => cents + Math.round(100 * Number(of(row) ?? 0)), 0) / 100;
export const words = name => name.replaceAll('_', ' ').replace(/\b(id|uti|usd|lei|pv01)\b|^./g, part => part.toUpperCase());
export const yesNo = flag => flag ? 'Yes' : 'No';

export function rate(leg) {
  const value = leg?.quote_amount / leg?.base_amount;
  return value > 0 ? value.toFixed(value < 10 ? 5 : value < 1000 ? 4 : 2) : '';
}

// The house's day runs on London time, so every time is shown in it. Swedish writes dates as ISO does.
const london = new Intl.DateTimeFormat('sv-SE', { timeZone: 'Europe/London', dateStyle: 'short', timeStyle: 'medium' });
export const instant = at => at ? london.format(new Date(at)) : '';
export const minute = at => instant(at).slice(0, 16);

const tones = {
  good: ['NOVATED', 'SETTLED', 'PAID', 'DONE', 'RETURNED', 'PORTED', 'AWARDED', 'passed', 'granted', 'Logged on', 'Open', 'Fresh', 'Final', 'Active'],
  warn: ['PENDING CONSENT', 'PENDING PACKAGE', 'CALLED', 'WAITING', 'REQUESTED', 'OPEN', 'PORTING', 'DUE', 'waiting', 'awaited', 'due', 'postponed', 'Stale', 'Suspended', 'Synthetic market'],
  bad: ['REJECTED', 'CANCEL REJECTED', 'OVERDUE', 'REFUSED', 'MISSED', 'failed', 'refused', 'needs a fallback', 'In default'],
};

export function badge(status) {
  const tone = Object.keys(tones).find(name => tones[name].includes(status)) ?? '';
  return status && h('span', { class: `badge ${tone}` }, status);
}

// gauge shows how much of a limit is used. With no limit, any use at all is past it.
export function gauge(used, limit) {
  const percent = Number(used) <= 0 ? 0 : 100 * used / limit;
  const filled = h('i');
  filled.style.width = Math.min(100, percent) + '%';
  return h('span', { class: `gauge ${percent > 100 ? 'bad' : percent >= 75 ? 'warn' : ''}` },
    h('span', {}, filled), h('span', {}, Number.isFinite(percent) && percent >= 0 ? number(percent, 1) + '%' : 'Over'));
}

export const tradeLink = id => id && link(id, 'trade', { id });
export const product = terms => terms.option ? `${terms.product} ${terms.option.right}` : terms.product;
export const booking = held => held.sub_account ? `${held.account} · ${held.sub_account}` : held.account;
