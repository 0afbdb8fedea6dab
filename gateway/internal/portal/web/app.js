// The frame around every page: signing in, the menu, the clock and the way from an address to a page.
import { get, isOperator, request, session } from './kit/api.js';
import { action, closeDialogs } from './kit/dialog.js';
import { button, h, link, notice, present, toast } from './kit/dom.js';
import { timeField } from './kit/fields.js';
import { badge, minute } from './kit/format.js';
import { drawPage, isOffered } from './kit/rights.js';
import { pages } from './menu.js';
import { countInMenu } from './pages/to-do.js';
import { invitationPage, signInPage, takeInvitation } from './sign-in.js';

const clockInterval = 2000;
// tabs tells the browser's other tabs that its login has changed.
const tabs = new BroadcastChannel('login');
let frame, latestVisit = 0;

// fillBody leaves a lasting dialog open, since what it shows cannot be had again.
function fillBody(...parts) {
  for (const part of document.querySelectorAll('body > :not(dialog.lasting)')) part.remove();
  document.body.prepend(...parts);
}

function leave() {
  session.party = '';
  session.me = frame = null;
  document.title = 'Sign in · Novate';
}

function showForm(form) {
  fillBody(form);
  form.querySelector('input:not([readonly])').focus();
}

function signedIn(login) {
  tabs.postMessage(null);
  return enter(login);
}

function showSignIn(why) {
  leave();
  showForm(signInPage(why, signedIn));
}

// opensInvitation comes before any login that the browser has, which may be someone else's.
function opensInvitation() {
  const token = takeInvitation();
  if (token === undefined) return false;
  leave();
  invitationPage(token, signedIn).then(showForm, error => showSignIn(error.message));
  return true;
}

async function signOut() {
  await request('DELETE', 'login');
  tabs.postMessage(null);
  history.replaceState(null, '', location.pathname);
  showSignIn();
}

const ownPages = () => pages.filter(isOffered);

async function enter(login) {
  Object.assign(session, { party: login.party, user: login.user ?? null, csrf: login.csrf_token });
  session.me = await get('me').catch(error => {
    session.party = '';
    throw error;
  });
  const { party, user, sandbox } = session.me;
  frame = { menu: h('nav', { 'aria-label': 'Pages' }), person: h('span'), title: h('h1'), clock: h('span'), main: h('main', { tabindex: -1 }) };
  fillBody(h('div', { class: 'shell' },
    button('Skip to the page', () => frame.main.focus(), 'skip'),
    frame.menu,
    h('header', {}, frame.title, sandbox && badge('Synthetic market'), frame.clock, sandbox && isOperator() && moveClock(),
      user && frame.person, h('strong', { title: party.name }, party.code), button('Sign out', () => signOut().catch(error => toast(`You are not signed out. ${error.message}`)))),
    frame.main), h('p', { class: 'toast', role: 'status' }));
  showClock(frame);
  await showPage();
}

const moveClock = () => action('Move clock', () => ({
  about: 'Everything that falls due on the way will run. Business time never goes back.',
  fields: timeField('to', 'To, London time', { value: session.me.business_time }),
}), (values, send) => send('clock', values), 'admin');

// showRights follows a change of the user's name or rights. It leaves the page alone, where they may be typing.
function showRights({ menu, person }) {
  const { user, rights } = session.me, held = `Rights: ${rights.join(', ')}`, listed = ownPages().filter(page => page.group);
  person.textContent = user?.name ?? '';
  if (person.title === held) return;
  person.title = held;
  menu.replaceChildren(h('p', { class: 'brand' }, 'Novate'),
    ...present(listed.map((page, i) => [page.group !== listed[i - 1]?.group && h('h2', {}, page.group), link(page.title, page.name)])));
  markInMenu();
}

function markInMenu() {
  const page = pages.find(page => page.name === frame.main.dataset.page);
  for (const entry of frame.menu.querySelectorAll('a')) entry.ariaCurrent = entry.hash === `#/${page?.under ?? page?.name}` ? 'page' : null;
}

async function showClock(own, reached = true) {
  const { open, business_time: now } = session.me;
  own.clock.replaceChildren(...reached ? [badge(open ? 'Open' : 'Closed'), ` ${minute(now)} London`] : [h('span', { class: 'badge bad' }, 'No contact')]);
  showRights(own);
  countInMenu();
  await new Promise(resolve => setTimeout(resolve, clockInterval));
  const me = frame === own && await get('me').catch(() => null);
  if (frame !== own) return;
  session.me = me ?? session.me;
  showClock(own, me !== null);
}

async function showPage() {
  if (!frame) return;
  const { main, title } = frame, visit = ++latestVisit, [, name, search] = location.hash.match(/^#?\/?([^?]*)(.*)$/s);
  const page = name ? ownPages().find(page => page.name === name) : ownPages()[0];
  let content = notice('There is no such page for your role and rights. Choose one from the menu.', 'warn');
  try {
    if (page) content = await drawPage(page, Object.fromEntries(new URLSearchParams(search)));
  } catch (error) {
    content = notice(error.message, 'bad');
  }
  // A draw that has been overtaken would wipe what the user has begun to type.
  if (visit !== latestVisit || !frame) return;
  // A filter that was just used keeps the keyboard.
  const field = main.dataset.page === page?.name && main.contains(document.activeElement) && document.activeElement.name;
  title.textContent = page?.title ?? 'Not found';
  document.title = `${title.textContent} · Novate`;
  main.dataset.page = page?.name;
  markInMenu();
  main.replaceChildren(...present(content));
  (field && main.querySelector(`[name="${field}"]`) || main).focus({ preventScroll: true });
  scrollTo(0, 0);
}

addEventListener('hashchange', event => {
  if (event.isTrusted) closeDialogs(); // A page raises the event itself to be drawn again.
  if (!opensInvitation()) showPage();
});
addEventListener('signed-out', event => showSignIn(event.detail));
tabs.addEventListener('message', () => frame && get('me').catch(() => {}));
// The second half of a double click would press whatever the first has brought up, before it could be read.
addEventListener('click', event => {
  if (event.detail < 2 || !event.target.closest('button')) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });
addEventListener('keydown', event => {
  if (event.key !== '/' || event.target.matches('input, textarea, select')) return;
  event.preventDefault();
  document.querySelector('main :is(input, select)')?.focus();
});
if (!opensInvitation()) get('login').then(enter).catch(() => showSignIn());
