import { query } from './dom.js';
import { inLondon } from './format.js';

// session is who has signed in on this tab. me is GET /v1/me, and is kept fresh by the frame.
export const session = { party: '', user: null, csrf: '', me: null };
export const isOperator = () => session.me.party.role === 'operator';
export const ownCode = () => session.party;

// readingTime is how long a read may take, in milliseconds. An action is waited for, since it may still take effect.
const readingTime = 30_000;

export const sentence = text => inLondon(text.charAt(0).toUpperCase() + text.slice(1));

// Refusal is an answer from the house. Any other error leaves a request's outcome unknown.
export class Refusal extends Error {
  constructor(status, { code, message }) {
    super(sentence(message));
    Object.assign(this, { status, code });
  }
}

// Waiting is the answer to a request that needs a second person. It is thrown, so that no page can go on as if it were done.
export class Waiting extends Refusal {
  constructor(approval) {
    super(202, { code: 'WAITING', message: `Nothing has happened yet. ${approval.id} waits for a second person to approve it.` });
    this.approval = approval;
  }
}

// bodyOf reads a file before it is sent. The browser refuses one that has changed since it was chosen, which would look like a lost house.
async function bodyOf(body) {
  if (!(body instanceof Blob)) return body === undefined || typeof body === 'string' ? body : JSON.stringify(body);
  try {
    return new Blob([await body.arrayBuffer()], { type: body.type });
  } catch {
    throw new Error(`${body.name} has been changed or moved since you chose it, so nothing was sent. Choose it again.`);
  }
}

async function answerOf(response, asFile) {
  if (asFile && response.ok) return { name: /filename="?([^";]+)/.exec(response.headers.get('Content-Disposition'))?.[1] ?? '', content: await response.blob() };
  const answer = await response.json();
  if (!response.ok && typeof answer?.error?.message !== 'string') throw new SyntaxError("The answer is not the house's.");
  return answer;
}

function whyLost(error, response) {
  if (error.name === 'TimeoutError') return 'The house has not answered.';
  return error.name === 'SyntaxError' ? `The house cannot be reached: something on the way answered for it, with status ${response.status}.` : 'The house cannot be reached.';
}

// Lost is a request that had no answer from the house.
export class Lost extends Error {}

// exchange also says whose login the house saw. All of a browser's tabs share one.
export async function exchange(method, path, { body, headers, asFile } = {}) {
  const content = await bodyOf(body);
  let response;
  try {
    response = await fetch('v1/' + path, {
      method, body: content, signal: method === 'GET' && !asFile ? AbortSignal.timeout(readingTime) : null,
      headers: { Accept: asFile ? '*/*' : 'application/json', 'Novate-CSRF-Token': session.csrf, ...headers },
    });
    const { ok, status, headers: got } = response;
    return { ok, status, party: got.get('Novate-Party'), user: got.get('Novate-User'), etag: got.get('ETag'), answer: await answerOf(response, asFile) };
  } catch (error) {
    throw new Lost(whyLost(error, response));
  }
}

// renewal is pending while this tab replaces its own secret and login.
let renewal;

// isRenewed takes up the party's newer login, if the browser has one.
async function isRenewed(staleToken) {
  await renewal;
  const { ok, answer: login } = await exchange('GET', 'login');
  if (!ok || login.party !== session.party || (login.user ?? null) !== session.user || login.csrf_token === staleToken) return false;
  session.csrf = login.csrf_token;
  return true;
}

function signedOut(why) {
  dispatchEvent(new CustomEvent('signed-out', { detail: why }));
  return new Refusal(401, { code: 'UNAUTHENTICATED', message: why });
}

// request never returns what the house said to another party than this tab's.
export async function request(method, path, options) {
  const { party: own, csrf } = session, { ok, status, party, user, etag, answer } = await exchange(method, path, options);
  if (own && own !== session.party) throw new Error(`${own} has signed out.`);
  if (own && party && party !== own) throw signedOut(`This browser has since signed in as ${party}, so ${own} is signed out. A browser holds one login at a time.`);
  if (own && party && user !== session.user) throw signedOut(`This browser has since signed in as someone else of ${own}, so you are signed out. A browser holds one login at a time.`);
  if (status === 202) throw new Waiting(answer.approval);
  if (ok) return etag ? { ...answer, etag } : answer;
  if (own && (status === 401 || status === 403) && await isRenewed(csrf)) return request(method, path, options);
  throw own && own === session.party && status === 401 ? signedOut('Your login has ended. Sign in again.') : new Refusal(status, answer.error);
}

export const bearing = secret => ({ headers: { Authorization: `Bearer ${secret}` } });

// replaceSecret returns a party's new secret. With one's own the tab signs in again, which ends the login that stood for the old one.
export async function replaceSecret(code, send) {
  const path = `parties/${code}/secret`;
  if (code !== ownCode() || session.user) return (await send(path)).secret;
  await isRenewed(session.csrf);
  const replaced = exchange('POST', path);
  // The secret is returned even if signing in fails, since nothing else would let the party in again.
  renewal = replaced.then(({ status, answer }) => status === 200 && exchange('POST', 'login', bearing(answer.secret))).catch(() => {});
  const { ok, status, answer } = await replaced;
  if (status === 202) throw new Waiting(answer.approval);
  if (!ok) throw new Refusal(status, answer.error);
  return answer.secret;
}

export const get = (path, parameters) => request('GET', path + query(parameters));

// getAll returns the named list of every page.
export async function getAll(path, list, parameters) {
  const rows = [];
  let after;
  do {
    const page = await get(path, { ...parameters, after, limit: 2000 });
    rows.push(...page[list]);
    after = page.next;
  } while (after);
  return rows;
}

export const segment = encodeURIComponent;

export const accountName = ({ member, account }) => `${member}/${account}`;
export const accountNames = async () => (await getAll('accounts', 'accounts')).map(accountName);
export const firstHouseAccount = names => names.find(name => name.endsWith('/H')) ?? names[0];

export async function memberCodes() {
  return [...new Set((await accountNames()).map(name => name.split('/')[0]))];
}

// splitAccount turns AAA/H into the two fields that requests take.
export function splitAccount(name) {
  const [member, account] = name.split('/');
  return { member, account };
}
