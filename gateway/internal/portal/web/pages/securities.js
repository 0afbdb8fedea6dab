import { get, isOperator } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { foot } from '../kit/dom.js';
import { rateField } from '../kit/fields.js';
import { confirmPrice, needed } from '../kit/form.js';
import { exactly } from '../kit/format.js';
import { list } from '../kit/list.js';
import { actions, figure, prose, text } from '../kit/table.js';
import { isAccepted, lodge, nameOf, waitingPanel } from './movements.js';

const percent = value => `${exactly(value)}%`;

export const securities = () => [
  list('Accepted bonds', {
    path: 'securities', tools: isOperator() && add(), empty: 'The house accepts no bond yet, so only cash is cover.',
    columns: [
      text('ISIN', 'isin'), prose('Name', 'name'), text('Currency', 'currency'), figure('Price', bond => exactly(bond.price, 2)), text('Priced on', 'priced_on'),
      figure('Haircut', bond => isAccepted(bond) ? percent(bond.haircut) : 'No longer accepted'), figure('Currency haircut', bond => percent(bond.currency_haircut)),
      actions(bond => [isAccepted(bond) && lodge(bond), isOperator() && change(bond)]),
    ],
    below: page => page.securities.length > 0 && foot('A price is for 100 of nominal, with accrued interest. Both haircuts are taken off it in turn. Bonds cover initial margin, but not losses.'),
  }),
  waitingPanel(),
];

const terms = bond => [
  needed('name', 'Name', { value: bond?.name, maxlength: 100 }), rateField('price', 'Price, for 100 of nominal', { value: bond?.price }),
  rateField('haircut', 'Haircut, in per cent', { value: bond?.haircut }), confirmPrice(),
];

const listed = bond => `${nameOf(bond)} is listed at ${exactly(bond.price, 2)}, with a haircut of ${percent(bond.haircut)}.`;

// One route adds a bond and changes it. The list's tag keeps either dialog from doing the other's job unseen.
function add() {
  let known;
  return action('Add a bond', async () => {
    known = await get('securities');
    return {
      etag: known.etag, fields: [needed('isin', 'ISIN', { maxlength: 12 }), needed('currency', 'Currency', { maxlength: 3 }), terms()],
      will: bond => `Every member may lodge ${bond.name} from now on. It counts at ${exactly(bond.price, 2)} for 100 of nominal, less ${percent(bond.haircut)}.`,
    };
  }, async (values, send) => {
    const twin = known.securities.find(bond => bond.isin === values.isin.toUpperCase());
    if (twin) throw new Error(`${nameOf(twin)} is listed already. Go back, and press Change beside it.`);
    return listed(await send('securities', values));
  }, 'risk');
}

const change = ({ isin, currency }) => action('Change', async () => {
  const { etag, securities: all } = await get('securities'), bond = all.find(one => one.isin === isin);
  return {
    title: `Change ${isin}`, about: listed(bond), etag, fields: terms(bond),
    will: next => isAccepted(next) ? `Every holding counts at once at ${exactly(next.price, 2)} for 100 of nominal, less ${percent(next.haircut)}.`
      : 'Every holding stops counting as cover at once, and no more can be lodged.',
  };
}, async (values, send) => listed(await send('securities', { ...values, isin, currency })), 'risk');
