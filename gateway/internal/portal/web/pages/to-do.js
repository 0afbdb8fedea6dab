import { get, isOperator, ownCode, sentence } from '../kit/api.js';
import { foot, h, link } from '../kit/dom.js';
import { badge, counted, minute } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE, panel } from '../kit/panel.js';
import { may } from '../kit/rights.js';
import { prose, table, text } from '../kit/table.js';

const ofMember = task => isOperator() ? { member: task.member } : {};

// places has, for each kind of task, the menu's page that counts it, and the page and parameters at which it is seen to.
const places = {
  call: ['collateral', 'collateral', ofMember],
  'pay-in': ['settlement', 'settlement', ofMember],
  'settlement event': ['settlement', 'settlement', ofMember],
  'limit request': ['parties', 'party', task => ({ code: task.member })],
  consent: ['consents', 'consents'],
  approval: ['approvals', 'approval', task => ({ id: task.reference })],
  transfer: ['transfers', 'transfer', task => ({ id: task.reference })],
  lodgement: ['collateral', 'collateral', ofMember],
  default: ['defaults', 'default', task => ({ member: task.reference })],
  port: ['defaults', 'default', task => ({ member: task.reference.split('/')[0] })],
  bid: ['auctions', 'auction', task => ({ id: task.reference })],
  award: ['auctions', 'auction', task => ({ id: task.reference })],
  expiry: ['exercise', 'exercise', task => ({ expiry: task.date })],
  close: ['market', 'market'],
  fixing: ['fixings', 'fixings'],
  rounding: ['', 'overview'],
};

function what(task) {
  const [, page, parametersOf] = places[task.kind] ?? [], name = `${sentence(task.kind)} ${task.reference}`;
  return page ? link(name, page, parametersOf?.(task)) : name;
}

const deadline = task => [task.overdue && [badge('OVERDUE'), ' '], task.deadline ? minute(task.deadline) : 'None is set'];
const whatToDo = task => [task.text, !may(task.right) && h('div', { class: 'small' }, `It needs a user with the right ${task.right}.`)];
const columns = [text('Waiting', what), text('Deadline, London', deadline), prose('What to do', whatToDo)];
const nothing = () => `Nothing waits for ${ownCode()}.`;
const totalOf = counts => Object.values(counts).reduce((total, count) => total + count, 0);

export const toDo = () => list('All that waits, the most urgent first', { path: 'to-do', field: 'tasks', columns, empty: nothing(), every: LIVE });

export function toDoPanel() {
  return panel('What needs you', () => get('to-do', { limit: 8 }),
    page => [table(columns, page.tasks, nothing()), page.next && foot(link(`See all ${counted(totalOf(page.counts), 'task')}`, 'to-do'))], { every: LIVE });
}

// countInMenu shows how many tasks wait beside each entry of the menu at which they are seen to, and all of them beside To do.
export async function countInMenu() {
  const page = await get('to-do', { limit: 1 }).catch(() => null);
  if (!page) return;
  const counts = { 'to-do': totalOf(page.counts) };
  for (const [kind, count] of Object.entries(page.counts)) {
    const [entry] = places[kind] ?? [''];
    counts[entry] = (counts[entry] ?? 0) + count;
  }
  for (const entry of document.querySelectorAll('nav a')) {
    const count = counts[entry.hash.slice('#/'.length)];
    if (count > 0) entry.dataset.count = count;
    else delete entry.dataset.count;
  }
}
