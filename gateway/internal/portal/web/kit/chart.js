import { empty, h, svg } from './dom.js';
import { amount, compact } from './format.js';

const margin = { left: 52, right: 12, top: 10, bottom: 22 };

// axis covers the values and zero with a few round ticks.
function axis(values, height) {
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const rough = (most - least || 4) / 4, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(multiple => multiple * power >= rough);
  const low = Math.floor(least / step), high = Math.max(low + 1, Math.ceil(most / step));
  const y = value => margin.top + (height - margin.top - margin.bottom) * (high - value / step) / (high - low);
  return { y, ticks: Array.from({ length: high - low + 1 }, (_, i) => (low + i) * step) };
}

// frame draws the axes for some labelled slots, and has draw fill them.
function frame({ title, labels, values, legend, wide, mostLabels }, draw) {
  // On a phone, a wide chart's labels would be too small to read.
  const width = wide && innerWidth > 700 ? 1160 : 570, height = 200;
  mostLabels ??= width > 570 ? 10 : 5;
  const { y, ticks } = axis(values, height);
  const slot = (width - margin.left - margin.right) / labels.length, x = i => margin.left + slot * (i + 0.5);
  const stride = Math.ceil(labels.length / mostLabels);
  return h('figure', {},
    svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': title },
      ticks.map(tick => [
        svg('line', { class: 'grid', x1: margin.left, x2: width - margin.right, y1: y(tick), y2: y(tick) }),
        svg('text', { x: margin.left - 6, y: y(tick) + 4, 'text-anchor': 'end' }, compact(tick))]),
      labels.map((label, i) => i % stride === stride >> 1 && svg('text', { x: x(i), y: height - 5, 'text-anchor': 'middle' }, label)),
      draw(x, y, slot)),
    h('figcaption', {}, legend?.map(([series, name]) => h('span', {}, h('span', { class: `series-${series}` }, '■ '), name)), h('span', {}, title)));
}

// lines plots series of {name, values} over the same labels.
export function lines(title, labels, series, wide) {
  if (labels.length === 0) return empty('There is nothing to plot yet.');
  const legend = series.map((line, n) => [n, line.name]);
  return frame({ title, labels, values: series.flatMap(line => line.values), legend, wide }, (x, y) =>
    series.map((line, n) => svg('g', { class: `series-${n}` },
      svg('polyline', { points: line.values.map((value, i) => `${x(i)},${y(value)}`).join(' ') }),
      line.values.map((value, i) => svg('circle', { cx: x(i), cy: y(value), r: 2 }, svg('title', {}, `${labels[i]}: ${compact(value)}`))))));
}

// bars plots {label, value, from, series}. A bar stands on from, which is zero unless it floats.
export function bars(title, list, options) {
  if (list.length === 0) return empty('There is nothing to plot yet.');
  const values = list.map(bar => (bar.from ?? 0) + bar.value);
  return frame({ title, labels: list.map(bar => bar.label), values, ...options }, (x, y, slot) =>
    list.map(({ label, value, from = 0, series = 0 }, i) => {
      const width = Math.min(0.8 * slot, 70), [top, bottom] = [y(from + value), y(from)].sort((a, b) => a - b);
      return svg('rect', { class: `series-${series}`, x: x(i) - width / 2, width, y: top, height: value ? Math.max(1, bottom - top) : 0 },
        svg('title', {}, `${label}: ${compact(value)}`));
    }));
}

// waterfall walks from one total to another by steps of {label, value}, a row to each, so that it reads at any width.
// The scale leaves out what both totals share, or a day's steps would be too small to see.
export function waterfall(title, first, steps, last) {
  let level = Number(first.value);
  const spans = steps.map(step => ({ ...step, from: level, to: level += Number(step.value) }));
  const levels = [Number(first.value), ...spans.map(span => span.to)], least = Math.min(...levels), most = Math.max(...levels);
  const start = most === least ? 0 : Math.min(least, Math.max(0, least - (most - least) / 4)), at = value => 100 * (value - start) / (most - start || 1);
  const row = ({ label, value, from, to }, series, sign = '') => h('div', { class: series === 0 && 'total' }, h('dt', {}, label),
    h('dd', { class: 'bar' }, svg('svg', { 'aria-hidden': 'true' },
      svg('rect', { class: `series-${series}`, x: `${at(Math.min(from, to))}%`, width: `${from === to ? 0 : Math.max(0.3, Math.abs(at(to) - at(from)))}%`, y: 3, height: 16 }),
      svg('line', { x1: `${at(to)}%`, x2: `${at(to)}%`, y1: 0, y2: '100%' }))),
    h('dd', { class: 'number' }, sign + amount(value)));
  const total = end => row({ ...end, from: Math.max(0, start), to: Number(end.value) }, 0);
  return h('figure', {},
    h('dl', { class: 'waterfall' }, total(first), spans.map(span => span.to > span.from ? row(span, 2, '+') : row(span, 'good')), total(last)),
    h('figcaption', {}, [[2, 'Rise'], ['good', 'Fall']].map(([series, name]) => h('span', {}, h('span', { class: `series-${series}` }, '■ '), name)),
      h('span', {}, title, start > 0 && `. The scale starts at ${compact(start)}`)));
}
