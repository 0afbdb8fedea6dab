// What the portal offers to whom. This only spares people a refusal: the API decides what they may do.
import { session } from './api.js';

export const rights = {
  view: 'read only', trade: 'consent, exercise, transfer, compress and bid', treasury: 'cash and collateral',
  risk: 'limits, market data, margin and defaults', admin: 'users and secrets, and may give any right',
};

export const may = right => right === 'view' || session.me.rights.includes(right);

// isOffered reads a line of the menu.
export const isOffered = ({ roles, right = 'view', personal }) =>
  (roles?.includes(session.me.party.role) ?? true) && may(right) && (!personal || Boolean(session.me.user));

// pageRight is the right that the present page's actions need, unless one names its own.
export let pageRight = 'view';

export function drawPage(page, parameters) {
  pageRight = page.acts ?? page.right ?? 'view';
  return page.draw(parameters);
}
