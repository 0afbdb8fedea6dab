import { get, isOperator, session } from '../kit/api.js';
import { bars } from '../kit/chart.js';
import { action } from '../kit/dialog.js';
import { link, notice } from '../kit/dom.js';
import { amountField } from '../kit/fields.js';
import { filters, input } from '../kit/form.js';
import { amount, badge, money } from '../kit/format.js';
import { list } from '../kit/list.js';
import { panel } from '../kit/panel.js';
import { actions, facts, figure, prose, text, tiles } from '../kit/table.js';
import { chooseMember, movesOf } from './stress.js';

const usd = value => money({ currency: 'USD', amount: value });

export async function fund({ member: named, date }) {
  const { member, field, none } = await chooseMember(named);
  return [
    panel('Default fund, in USD', () => get('fund/contributions'), size => [
      size.paused && notice('A default has stopped resizing.', 'warn'),
      tiles([
        ['Fund', amount(size.fund), size.set_on && `Set on ${size.set_on}: ${size.cause}`],
        ['Sub-fund', amount(size.sub_fund), size.called_on && `Called on ${size.called_on}`],
        ['Tolerance', amount(size.tolerance)], ['Combined loss', amount(size.combined_loss), 'The highest of 30 business days'],
      ]),
    ]),
    // A contribution is set in USD and may be paid in EUR, so every cell names its currency.
    list('Contributions', {
      path: 'fund/contributions', field: 'contributions', cursor: null, empty: 'There is no member yet.', every: 5000,
      columns: ({ etag }) => [
        text('Member', c => isOperator() ? link(c.member, 'fund', { member: c.member, date }) : c.member), text('Status', c => badge(c.defaulter ? 'In default' : c.new ? 'New' : 'Active')),
        figure('Contribution', c => usd(c.amount)), figure('Held', c => c.balances.map(money).join('; ') || money({ currency: c.currency, amount: 0 })), figure('Worth', c => usd(c.held)),
        figure('Called', c => money({ currency: c.currency, amount: c.called })), figure('Interest to come', c => c.interest.map(money).join('; ')),
        actions(c => !c.defaulter && [switchCurrency(c), isOperator() && c.new && supplement(c, etag)]),
      ],
      below: ({ contributions }) => isOperator() && contributions.length > 0 &&
        bars('Worth of what is held for each member, in USD', contributions.map(c => ({ label: c.member, value: Number(c.held) })), { wide: true, mostLabels: 30 }),
    }),
    !none && [filters('fund', [field, input('date', 'Contribution as set by the end of', { type: 'date', value: date })]), working(member, date)],
  ];
}

const working = (member, date) => list(`From stress loss to ${member ? `the contribution of ${member}` : 'your contribution'}`, {
  path: 'fund/working', field: 'steps', filters: { member, date }, cursor: null,
  above: w => facts([
    ['As of', w.date], ['Set on', w.set_on], ['Called on', w.called_on], ['Worst scenario', w.scenario], ['Tested on', w.tested_on && link(w.tested_on, 'stress', { member, date: w.tested_on })],
    ['Its moves against USD', w.moves && movesOf(w.moves)],
  ]),
  rows: w => w.steps.map(step => ({ ...step, isTotal: step.step === 'Contribution' })),
  columns: [text('Step', 'step'), figure('Amount', money), prose('How', 'how')],
});

function switchCurrency({ member, currency, required, balances, locked_until: locked }) {
  if (locked > session.me.business_date) return `In ${currency} until ${locked}`;
  const other = currency === 'USD' ? 'EUR' : 'USD';
  return action(`Switch to ${other}`, () => ({
    about: `${member} is called for its whole contribution of ${usd(required)}${other === 'EUR' ? ', in EUR at spot and with a buffer' : ''}. ` +
      `Once it has paid, it gets back ${balances.map(money).join(' and ') || `its ${currency}`}. It cannot switch again for six months.`,
  }), (_, send) => send(`members/${member}/fund-currency`, { currency: other }));
}

const supplement = (c, etag) => action('Supplement', () => ({
  etag, about: `What ${c.member} pays on top of the minimum while it is new.`, fields: amountField('amount', 'Amount', { currency: 'USD', value: c.supplement }),
  will: values => `The supplement of ${c.member} goes from ${usd(c.supplement)} to ${usd(values.amount)}. Any shortfall is called at once.`,
}), (values, send) => send(`members/${c.member}/fund-supplement`, values), 'risk');
