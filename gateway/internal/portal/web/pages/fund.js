import { get, isOperator } from '../kit/api.js';
import { bars } from '../kit/chart.js';
import { action } from '../kit/dialog.js';
import { notice } from '../kit/dom.js';
import { needed } from '../kit/form.js';
import { amount, badge, money } from '../kit/format.js';
import { panel } from '../kit/panel.js';
import { actions, dollars, figure, table, text, tiles } from '../kit/table.js';

export function fund() {
  return [
    panel('Default fund, in USD', () => get('fund/contributions'), size => [
      size.paused && notice('A default has stopped resizing.', 'warn'),
      tiles([
        ['Fund', amount(size.fund), size.set_on && `Set on ${size.set_on}: ${size.cause}`],
        ['Sub-fund', amount(size.sub_fund), size.called_on && `Called on ${size.called_on}`],
        ['Tolerance', amount(size.tolerance)], ['Combined loss', amount(size.combined_loss), 'The highest of 30 business days'],
      ]),
    ]),
    panel('Contributions, in USD', () => get('fund/contributions'), ({ contributions, etag }) => [
      table([
        text('Member', 'member'), text('Status', c => badge(c.defaulter ? 'In default' : c.new ? 'New' : 'Active')),
        dollars('Stress loss', 'stress_loss'), dollars('Tolerance', 'tolerance'), dollars('Contribution', 'amount'), dollars('Held', 'held'),
        text('Paid in', 'currency'), figure('Called', c => amount(c.called)), figure('Interest to come', c => c.interest.map(money).join('; ')),
        actions(c => !c.defaulter && [switchCurrency(c), isOperator() && c.new && supplement(c, etag)]),
      ], contributions, 'There is no member yet.'),
      isOperator() && bars('Held for each member', contributions.map(c => ({ label: c.member, value: Number(c.held) })), { wide: true, mostLabels: 30 }),
    ], { every: 5000 }),
  ];
}

function switchCurrency({ member, currency }) {
  const other = currency === 'USD' ? 'EUR' : 'USD';
  return action(`Switch to ${other}`, () => ({
    about: `${member} is called for its whole contribution in ${other}, and gets its ${currency} back once it has paid. It cannot switch again for six months.`,
  }), (_, send) => send(`members/${member}/fund-currency`, { currency: other }));
}

const supplement = (c, etag) => action('Supplement', () => ({
  etag, about: `What ${c.member} pays on top of the minimum while it is new.`, fields: [needed('amount', 'Amount, USD', { value: c.supplement })],
}), (values, send) => send(`members/${c.member}/fund-supplement`, values), 'risk');
