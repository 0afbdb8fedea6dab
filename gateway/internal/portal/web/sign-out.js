// Only the house can end a login, since no script can reach its cookie. So the browser remembers one that was left, and never takes it up again.
import { exchange } from './kit/api.js';

const remembered = 'abandoned-login', retryInterval = 2000;
// A login is known by the end of its CSRF token, which is of no use alone.
const markOf = token => token.slice(-8);

export const abandon = token => localStorage.setItem(remembered, markOf(token));
export const isAbandoned = token => localStorage.getItem(remembered) === markOf(token);

// tryToEnd reports whether the abandoned login is gone. A newer one that has taken its place is left alone.
async function tryToEnd() {
  const { ok, status, answer } = await exchange('GET', 'login');
  if (!ok) return status === 401;
  return !isAbandoned(answer.csrf_token) || (await exchange('DELETE', 'login', { headers: { 'Novate-CSRF-Token': answer.csrf_token } })).ok;
}

// endAbandoned tries until the house answers.
export async function endAbandoned() {
  while (!await tryToEnd().catch(() => false)) await new Promise(resolve => setTimeout(resolve, retryInterval));
}
