import { request } from '../kit/api.js';
import { action, cautions } from '../kit/dialog.js';
import { foot } from '../kit/dom.js';
import { confirmPrice, needed } from '../kit/form.js';
import { number, signed } from '../kit/format.js';
import { figure, table, text } from '../kit/table.js';

const mostShown = 100;

// reprice corrects a price in two steps, so that nobody makes the correction without seeing who pays.
// known is the part of the request that the fields do not ask for.
export const reprice = (label, path, known, about, fields) => action(label, () => ({
  about, fields: [fields(), confirmPrice()],
  async preview(typed) {
    const effect = await request('POST', `${path}/preview`, { body: { ...known, ...typed } });
    if (effect.outcome === 'unchanged') throw new Error(`The price is ${effect.now} already, and every contract has been paid at it.`);
    return {
      title: 'Make the correction', grave: true, about: [effect.summary, differences(effect), cautions(effect.warnings)],
      fields: needed('reason', 'Reason, which the members concerned read', { maxlength: 500 }),
    };
  },
}), async (values, send) => {
  const made = await send(path, { ...known, ...values });
  return made.correction ? `${made.correction}: ${made.summary}` : 'It had been corrected meanwhile, so nothing has changed.';
}, 'risk');

function differences({ differences: all, currency, rounding }) {
  const anyOpen = all.some(d => d.open_contracts > 0);
  return [
    table([
      text('Account', d => `${d.member}/${d.account}`), figure('Ended contracts', d => number(d.contracts)), figure(`Receives, ${currency}`, d => signed(d.amount, currency)),
      anyOpen && figure('Open', d => number(d.open_contracts)), anyOpen && figure('At settlement', d => signed(d.at_settlement, currency)),
    ], all.slice(0, mostShown), 'It makes no difference to any contract.'),
    all.length > mostShown && foot(`These are ${mostShown} of ${number(all.length)} accounts.`),
    Number(rounding) !== 0 && foot('Rounding leaves the house', signed(rounding, currency)),
  ];
}
