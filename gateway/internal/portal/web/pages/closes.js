import { get, isOperator } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { h, link, notice } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { rateField } from '../kit/fields.js';
import { check, choice, input, needed, reason } from '../kit/form.js';
import { badge, exactly, minute } from '../kit/format.js';
import { LIVE, panel } from '../kit/panel.js';
import { actions, figure, prose, table, text } from '../kit/table.js';

const isHeld = close => Boolean(close.held_until);
const loadCloses = async () => (await get('market/closes')).closes;

export const heldClosePanel = () => panel('A close is held', async () => (await loadCloses()).filter(isHeld), closes => closes.map(held),
  { every: 2 * LIVE, onlyIf: closes => closes.length > 0, tools: link('Correct or release it', 'market') });

export const closesPanel = () => panel('Closes', loadCloses, closes => [
  closes.filter(isHeld).map(held),
  table([
    text('Date', 'date'), text('State', close => badge(stateOf(close))), text('Released by', 'released_by'),
    prose('Corrections', close => close.corrections?.map(describe)),
    isOperator() && actions(close => [correct(close), close.held_until && release(close)]),
  ], closes, 'No day has closed yet.'),
], { every: LIVE, tools: exportAll('market/closes', 'closes') });

const stateOf = close => close.held_until ? 'Held' : close.corrections ? 'Corrected' : 'Used';
const doubtsOf = ({ doubts }) => doubts && h('ul', {}, doubts.map(doubt => h('li', {}, doubt)));

const held = close => [
  notice(`The close of ${close.date} waits for an operator. Its end of day goes on by itself at ${minute(close.held_until)}, London time.`, 'warn'),
  doubtsOf(close),
];

function describe({ by, reason, prices }) {
  const changes = prices.length > 3 ? `${prices.length} prices` : prices.map(p => `${p.item} from ${shown(p.was)} to ${shown(p.value)}`).join(', ');
  return h('div', {}, `${by} changed ${changes}: ${reason}`);
}

const shown = value => value == null ? '' : Number(value).toLocaleString('en-GB', { maximumSignificantDigits: 12 });

// Each kind of price has its place in a correction. Those that have no tenor can be read from a snapshot, by a doubt such as "USD/INR spot: ...".
const volatility = kind => ({ write: (pair, tenor, price) => ({ volatilities: { [pair]: { [tenor]: { [kind]: price } } } }) });
const kinds = {
  spot: { write: (pair, _, price) => ({ spot: { [pair]: price } }), read: (s, pair) => s.currencies?.[pair.replace(/USD\/|\/USD/, '')]?.spot },
  points: { write: (pair, tenor, price) => ({ points: { [pair]: { [tenor]: price } } }) },
  ...Object.fromEntries(['atm', 'rr25', 'bf25', 'rr10', 'bf10'].map(kind => [kind, volatility(kind)])),
  ois: { write: (_, tenor, price) => ({ ois: { [tenor]: price } }) },
  overnight: { write: (currency, _, price) => ({ overnight: { [currency]: price } }), read: (s, currency) => s.overnight?.[currency] },
  credit_spread: { write: (currency, _, price) => ({ credit_spreads: { [currency]: price } }), read: (s, currency) => s.credit_spreads?.[currency] },
};

function priceIn(snapshot, doubt) {
  const [subject, kind] = doubt.split(/[ :]/);
  return shown(snapshot && kinds[kind]?.read?.(snapshot, subject));
}

// doubted gives the prices that a release would use, with any correction that someone has made since the page was drawn.
async function doubted(date) {
  const [close, { basis }] = await Promise.all([get(`market/closes/${date}`), get('market')]);
  return {
    etag: close.etag,
    about: [
      'The end of day runs at once, and pays variation margin on these prices.',
      table([prose('It was held because', doubt => doubt), figure('Price in the close', doubt => priceIn(close.snapshot, doubt)), figure('At the last run', doubt => priceIn(basis, doubt))], close.doubts, ''),
      close.corrections?.map(describe),
    ],
  };
}

const release = ({ date }) => action('Release', async () => ({
  title: `Release the close of ${date}`, verb: 'Release the close', grave: true, ...await doubted(date),
}), async (_, send) => {
  await send(`market/closes/${date}/release`);
  return `The close of ${date} is released.`;
}, 'risk');

const correct = close => action('Correct', () => ({
  title: `Correct the close of ${close.date}`, verb: 'Correct the close', grave: !isHeld(close),
  about: isHeld(close) ? 'The close stays held until you release it.'
    : 'Margin follows at once, every member is told, and the next end of day pays the difference.',
  fields: [
    needed('pair', 'Pair, as USD/INR, or the currency of a rate'), choice('kind', 'Kind', Object.keys(kinds)), input('tenor', 'Tenor, as 1M, if the kind has one'),
    rateField('price', 'The right price; 0.05 for a rate or volatility of 5%'), reason(), check('confirm', 'It is right, though far from the close before'),
  ],
  will: ({ pair, kind, tenor, price }) => `The close of ${close.date} will have ${exactly(price)} for ${[pair.toUpperCase(), kind, tenor].filter(Boolean).join(' ')}.`,
}), async ({ pair, kind, tenor, price, ...rest }, send) => {
  const { write, read } = kinds[kind], hasTenor = !read;
  if (hasTenor !== Boolean(tenor)) throw new Error(`A price of the kind ${kind} ${hasTenor ? 'needs a' : 'has no'} tenor.`);
  if (isHeld(close) && !(await loadCloses()).some(now => now.date === close.date && isHeld(now))) {
    throw new Error('The close has since been used, so a correction now moves margin and is told to every member. To make one, go back and choose Correct again.');
  }
  const { corrected } = await send(`market/closes/${close.date}/corrections`, { ...write(pair, tenor, price), ...rest });
  return corrected ? `The close of ${close.date} is corrected.` : 'The close has that price already.';
}, 'risk');
