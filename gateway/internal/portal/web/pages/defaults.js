import { isOperator, memberCodes } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { link } from '../kit/dom.js';
import { needed, pick, reason } from '../kit/form.js';
import { badge, minute } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE } from '../kit/panel.js';
import { dollars, text } from '../kit/table.js';

export const defaultLink = member => link(member, 'default', { member });

export function defaults() {
  const columns = [
    text('Member', d => defaultLink(d.member)), text('Status', d => badge(d.status)),
    text('Declared, London', d => minute(d.declared_at)), text('Closed', d => minute(d.closed_at)), dollars('Loss', 'loss'), dollars('Uncovered', 'uncovered'),
  ];
  return list('Defaults, in USD', { path: 'defaults', columns, empty: 'No member has been declared in default.', every: 2 * LIVE, tools: isOperator() && declare() });
}

// The code is asked for twice because a declaration cannot be undone.
const declare = () => action('Declare a default', async () => ({
  verb: 'Declare', grave: true, about: "The member's business stops at once, and every member is told. This cannot be undone.",
  fields: [pick('member', 'Member', await memberCodes()), needed('again', 'Its code again'), reason()],
  will: ({ member }) => `${member} will be in default: its waiting trades are rejected, its calls are cancelled, and the fund is frozen.`,
}), async ({ member, again, ...body }, send) => {
  if (again.toUpperCase() !== member) throw new Error(`You chose ${member} and typed ${again}.`);
  await send(`members/${member}/default`, body);
  return `${member} is in default.`;
});
