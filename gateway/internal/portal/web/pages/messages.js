import { get } from '../kit/api.js';
import { link } from '../kit/dom.js';
import { instant, tradeLink } from '../kit/format.js';
import { LIVE, pager, panel } from '../kit/panel.js';
import { figure, prose, table, text } from '../kit/table.js';

const pageSize = 50;

// about names the trade, the contract or whatever else a message concerns.
function about({ clearing_id: trade, contract, instruction, event }) {
  if (contract) return link(contract.id, 'contract', { id: contract.id });
  return tradeLink(trade) || (instruction?.option ?? event?.reference ?? event?.account);
}

export function messages(parameters) {
  async function load() {
    const last = Number(parameters.last ?? (await get('me')).last_message), after = Math.max(0, last - pageSize);
    const { messages } = await get('messages', { after, limit: Math.max(1, last - after), wait: 0 }), [first] = messages;
    return { messages, after: first?.skipped ? first.number - first.skipped - 1 : after };
  }
  return panel('Your outbox, newest first', load, page => [
    table([
      figure('Number', 'number'), text('London time', message => instant(message.at)),
      text('About', about), text('Trade ID', message => message.trade_id ?? message.trade?.trade_id), prose('Message', 'text'),
    ], page.messages.toReversed(), 'The house has sent you nothing yet.'),
    pager('messages', parameters, 'last', page.after),
  ], { every: LIVE });
}
