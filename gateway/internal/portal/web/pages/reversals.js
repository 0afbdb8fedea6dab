import { accountNames, memberCodes, segment, splitAccount } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { amountField } from '../kit/fields.js';
import { check, needed, pick, reference } from '../kit/form.js';
import { amount, money } from '../kit/format.js';

const why = () => needed('reason', 'Reason, which the members affected will see', { maxlength: 500 });
const made = c => `${c.id}: ${c.summary}`;
// A URL would lose a reference such as "..". The house trims the space.
const inPath = text => segment(/^[./]*$/.test(text) ? text + ' ' : text);
const ifGone = 'If the money has gone, the account is overdrawn and called.';

// reversal is the button for one kind. Beside a row it is given what it reverses, and otherwise it asks.
const reversal = ({ title, asks, about, path, body }) => known => action(known ? 'Reverse' : title, async () => ({
  title, verb: 'Reverse', grave: true, about: [known?.what, about], fields: [known ? [] : await asks(), why()],
}), async (values, send) => {
  const all = { ...known, ...values };
  return made(await send(path(all), { reason: all.reason, ...body?.(all) }));
});

const itsReference = () => needed('reference', 'Its reference');
const whose = async () => [pick('member', 'Member', await memberCodes()), itsReference()];
const ofMember = ({ member }) => ({ member });

export const reverseDeposit = reversal({
  title: 'Reverse a deposit', asks: itsReference, path: d => `collateral/deposits/${inPath(d.reference)}/reverse`,
  about: `The cash and its interest are taken back. ${ifGone} Record the right deposit first, under a reference of its own.`,
});

export const reversePayIn = reversal({
  title: 'Reverse a pay-in', asks: async () => [needed('date', 'Settlement date', { type: 'date' }), await whose()], body: ofMember,
  path: p => `funding/${p.date}/pay-ins/${inPath(p.reference)}/reverse`,
  about: 'It is due again. If the day has been paid out, the house account owes it instead.',
});

export const reverseContribution = reversal({
  title: 'Reverse a liquidity contribution', asks: whose, body: ofMember, path: p => `liquidity-fund/contributions/${inPath(p.reference)}/reverse`,
  about: 'It leaves the fund. The house account owes whatever has been repaid.',
});

export const reverseLodgement = m => reversal({
  title: 'Reverse a lodgement', body: ofMember, path: () => `collateral/lodgements/${inPath(m.reference)}/reverse`,
  about: 'The securities are taken back. The account owes the price of any that have gone.',
})({ ...splitAccount(m.account), what: `${m.reference}: ${amount(m.amount)} of ${m.asset} in ${m.account}.` });

export const reverseCall = call => reversal({
  title: `Reverse the payment of ${call.id}`, path: () => `calls/${call.id}/reverse`, about: 'It is owed again, and is overdue at once if its time has passed.',
})({ what: `The bank has not paid ${money(call)} for ${call.account}.` });

// reverseEntry is for a line of a member's statement.
export function reverseEntry(entry, member) {
  const reverse = { deposit: reverseDeposit, 'liquidity contribution': reverseContribution }[entry.kind];
  return reverse?.({ member, reference: entry.reference, what: `${entry.reference}: ${money(entry)} in ${entry.purse.split(':')[0]}, on ${entry.date}.` });
}

const endOf = name => name === 'house' ? 'the house' : name;

export const adjust = () => action('Post an adjustment', async () => {
  const ends = ['house', ...await accountNames()];
  return {
    about: 'It moves cash that the payer has. A reference moves it once.', verb: 'Post',
    fields: [
      pick('from', 'From', ends), pick('to', 'To', ends), needed('currency', 'Currency'), amountField('amount', 'Amount', { currencyFrom: 'currency' }), reference(), why(),
      check('confirm', "It is a client's money, and the client owes it"),
    ],
    will: ({ from, to, currency, amount }) => `${money({ currency: currency.toUpperCase(), amount })} will move from ${endOf(from)} to ${endOf(to)} at once.`,
  };
}, async (values, send) => made(await send('adjustments', values)));
