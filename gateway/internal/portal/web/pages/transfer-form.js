// The dialog that asks for a transfer. Nothing that is left empty stands for everything.
import { accountName, getAll, isOperator, request } from '../kit/api.js';
import { follow, onlyFor, pickNamed, suggest } from '../kit/choices.js';
import { action } from '../kit/dialog.js';
import { button, h, query } from '../kit/dom.js';
import { exportAll } from '../kit/export.js';
import { amountField } from '../kit/fields.js';
import { input, needed, pickAccount, reference } from '../kit/form.js';
import { booking } from '../kit/format.js';
import { readAmount } from '../kit/typing.js';
import { inDialog } from './transfer-preview.js';

export const fromOf = t => booking({ account: t.from, sub_account: t.from_sub_account });
export const toOf = t => booking({ account: t.to, sub_account: t.to_sub_account });

const ways = () => ({
  contracts: 'Contracts that I list', pair: 'All the contracts in one pair', portfolio: 'The whole portfolio', indirect_client: 'An indirect client, with its future trades',
  ...!isOperator() && { defaulted_client: "A defaulted client's contracts" },
});

function whatMoves(from, subAccountsOf) {
  const way = pickNamed('way', 'What moves', ways());
  const narrowing = h('label', {}, h('span', {}, 'From sub-account'), h('select', { name: 'from_sub_account' }));
  follow(from, name => narrowing.control.replaceChildren(h('option', { value: '' }, 'The whole account'), ...subAccountsOf(name).map(value => h('option', { value }, value))));
  const listed = h('label', {}, h('span', {}, 'Contracts, one to a line; for a part, add its amount of the first currency'),
    h('textarea', { name: 'contracts', required: true, rows: 3, spellcheck: 'false', placeholder: 'C000000000001\nC000000000003 250,000' }));
  return [
    way, onlyFor(way, ['contracts'], listed), onlyFor(way, ['pair'], needed('pair', 'Pair, as EUR/USD')), onlyFor(way, ['pair', 'portfolio'], narrowing),
    onlyFor(way, ['indirect_client', 'defaulted_client'], needed('client', "The client's code")),
  ];
}

function collateralThatMoves() {
  const how = pickNamed('assets', 'Collateral', { none: 'None moves', some: 'The amounts that I list', all: "All of it, with an account's whole portfolio" }, 'none');
  const another = button('Add another asset', () => add(true).control.focus()), rows = h('div', { class: 'assets' }, another);
  function add(optional) {
    const n = rows.querySelectorAll('[name^=asset_]').length + 1, asset = input(`asset_${n}`, 'Currency or ISIN', { required: !optional });
    another.before(asset, amountField(`amount_${n}`, 'Amount', { currencyFrom: `asset_${n}`, optional }));
    return asset;
  }
  add(false);
  return [how, onlyFor(how, ['some'], rows)];
}

function assetsOf(values) {
  const numbers = new Set(Object.keys(values).map(name => /^(?:asset|amount)_(\d+)$/.exec(name)?.[1]).filter(Boolean));
  return [...numbers].map(n => {
    const asset = values[`asset_${n}`], amount = values[`amount_${n}`];
    if (!asset || !amount) throw new Error('Each asset needs both its currency or ISIN and its amount.');
    return { asset, amount };
  });
}

// partsOf starts a new contract at each ID, so that a pasted row does as well as a column.
function partsOf(typed = '') {
  return typed.split(/[\s,;]+(?=C\d)|\n/i).map(line => line.trim().replace(/[,;]$/, '')).filter(Boolean).map(line => {
    const [, contract, amount] = /^([^\s=]*)[\s=]*(.*)$/.exec(line);
    try {
      return { contract, amount: amount ? readAmount(amount) : undefined };
    } catch (error) {
      throw new Error(`The amount of ${contract} ${error.message}`, { cause: error });
    }
  });
}

function requestOf(values) {
  const { way, from, to, from_sub_account, to_sub_account, assets } = values;
  const what = { contracts: () => partsOf(values.contracts), pair: () => values.pair, portfolio: () => true }[way]?.() ?? values.client;
  return {
    reference: values.reference, from, to: to.toUpperCase(), from_sub_account, to_sub_account: to_sub_account?.toUpperCase(), [way]: what,
    collateral: assetsOf(values), all_collateral: assets === 'all',
  };
}

async function previewOf(values) {
  const body = requestOf(values), frozen = body.portfolio && !body.from_sub_account;
  return {
    title: `Transfer from ${fromOf(body)} to ${toOf(body)}`, verb: 'Ask',
    about: await inDialog(page => request('POST', `transfers/preview${query(page)}`, { body }), { exporter: exportAll('transfers/preview', 'contracts', {}, body) }),
    will: () => `It moves once all who must agree have done so. If nobody else must, it moves at once.${frozen ? ` Until it is decided, ${body.from} takes no new trade.` : ''}`,
  };
}

export const propose = () => action('Ask for a transfer', async () => {
  const [accounts, from] = await Promise.all([getAll('accounts', 'accounts'), pickAccount('from', 'From account')]);
  const subAccountsOf = name => accounts.find(account => accountName(account) === name.trim().toUpperCase())?.sub_accounts ?? [];
  const to = suggest(needed('to', 'To account, as BBB/H'), accounts.map(accountName)), within = input('to_sub_account', 'To sub-account, if the receiver names one');
  follow(to, name => suggest(within, subAccountsOf(name)));
  return { fields: [from, whatMoves(from, subAccountsOf), to, within, collateralThatMoves(), reference()], preview: previewOf };
}, async (values, send) => {
  const made = await send('transfers', requestOf(values));
  return `${made.id} is ${made.status}.`;
});
