import { get } from '../kit/api.js';
import { address, h, toast } from '../kit/dom.js';

// placeOf returns the page of the one contract or trade that has an ID, or else the blotter with all that match.
async function placeOf(id) {
  const { contract, trades } = await get('trades', { id, limit: 2 });
  if (contract) return address('contract', { id: contract.contract_id });
  return trades.length === 1 ? address('trade', { id: trades[0].clearing_id }) : address('trades', { search: id });
}

export function searchBox() {
  const field = h('input', { type: 'search', name: 'find', required: true, autocomplete: 'off', placeholder: 'Any ID, UTI or reference', 'aria-label': 'Find a trade or a contract' });
  async function onsubmit(event) {
    event.preventDefault();
    const id = field.value.trim(), from = location.hash;
    try {
      const place = id && await placeOf(id);
      // Whoever has gone elsewhere meanwhile stays there.
      if (!place || from !== location.hash) return;
      field.value = '';
      location.hash = place;
    } catch (error) {
      toast(error.message);
    }
  }
  return h('form', { class: 'row', role: 'search', 'aria-label': 'Trades and contracts', onsubmit }, field, h('button', {}, 'Find'));
}
