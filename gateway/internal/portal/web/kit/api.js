import { query } from './dom.js';

// session is who has signed in. me is GET /v1/me, and is kept fresh by the frame.
export const session = { csrf: '', me: null };
export const isOperator = () => session.me.party.role === 'operator';
export const ownCode = () => session.me.party.code;

// Refusal is an answer from the house. Any other error leaves a request's outcome unknown.
export class Refusal extends Error {
  constructor(status, { code, message }) {
    super(message.charAt(0).toUpperCase() + message.slice(1));
    Object.assign(this, { status, code });
  }
}

export async function request(method, path, { body, headers } = {}) {
  const raw = body === undefined || typeof body === 'string' || body instanceof Blob;
  const response = await fetch('v1/' + path, {
    method, body: raw ? body : JSON.stringify(body),
    headers: { Accept: 'application/json', 'Novate-CSRF-Token': session.csrf, ...headers },
  }).catch(() => { throw new Error('The house cannot be reached.'); });
  const answer = await response.json();
  if (response.ok) return answer;
  if (response.status === 401 && session.me) dispatchEvent(new Event('signed-out'));
  throw new Refusal(response.status, answer.error);
}

export const get = (path, parameters) => request('GET', path + query(parameters));
export const segment = encodeURIComponent;

export async function accountNames() {
  return (await get('accounts')).accounts.map(account => `${account.member}/${account.account}`);
}

export async function memberCodes() {
  return [...new Set((await accountNames()).map(name => name.split('/')[0]))];
}

// splitAccount turns AAA/H into the two fields that requests take.
export function splitAccount(name) {
  const [member, account] = name.split('/');
  return { member, account };
}
