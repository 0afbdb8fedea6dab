import { get } from '../kit/api.js';
import { link } from '../kit/dom.js';
import { instant, tradeLink } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE } from '../kit/panel.js';
import { figure, prose, text } from '../kit/table.js';

// about names the trade, the contract or whatever else a message concerns.
function about({ clearing_id: trade, contract, instruction, event }) {
  if (contract) return link(contract.id, 'contract', { id: contract.id });
  return tradeLink(trade) || (instruction?.option ?? event?.reference ?? event?.account);
}

// newestUpTo turns a run of the outbox, which reads oldest first, into a page that ends at a number.
async function newestUpTo(path, { before, limit }) {
  const last = before ?? (await get('me')).last_message, after = Math.max(0, last - limit);
  const { messages: run } = await get(path, { after, limit: Math.max(1, last - after), wait: 0 }), [first] = run;
  return { messages: run.toReversed(), next: first?.skipped ? first.number - first.skipped - 1 : after };
}

export const messages = () => list('Your outbox, newest first', {
  path: 'messages', cursor: 'before', load: newestUpTo, empty: 'The house has sent you nothing yet.', every: LIVE,
  columns: [
    figure('Number', 'number'), text('London time', message => instant(message.at)),
    text('About', about), text('Trade ID', message => message.trade_id ?? message.trade?.trade_id), prose('Message', 'text'),
  ],
});
