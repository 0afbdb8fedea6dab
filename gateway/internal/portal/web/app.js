// The frame around every page: signing in, the menu, the clock and the way from an address to a page.
import { get, isOperator, Lost, request, session } from './kit/api.js';
import { action, closeDialogs } from './kit/dialog.js';
import { button, empty, h, link, notice, present } from './kit/dom.js';
import { timeField } from './kit/fields.js';
import { badge, minute } from './kit/format.js';
import { refreshPanels } from './kit/panel.js';
import { drawPage, isOffered } from './kit/rights.js';
import { pages } from './menu.js';
import { searchBox } from './pages/search.js';
import { countInMenu } from './pages/to-do.js';
import { invitationPage, signInPage, takeInvitation } from './sign-in.js';
import { abandon, endAbandoned, isAbandoned } from './sign-out.js';

// In milliseconds: how often the clock is read, how long the house may be silent before the frame says so, and how long a page may take to draw before the last is taken away.
const clockInterval = 2000, longSilence = 5000, slowDraw = 500;
const after = (delay, value) => new Promise(resolve => setTimeout(resolve, delay, value));
// tabs tells the browser's other tabs that its login has changed.
const tabs = new BroadcastChannel('login');
let frame, latestVisit = 0;

// fillBody leaves a lasting dialog open, since what it shows cannot be had again.
function fillBody(...parts) {
  for (const part of document.querySelectorAll('body > :not(dialog.lasting)')) part.remove();
  document.body.prepend(...parts);
}

function leave() {
  closeDialogs();
  session.party = '';
  session.me = frame = null;
  document.title = 'Sign in · Novate';
}

function showForm(form) {
  fillBody(h('main', { class: 'alone' }, form));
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

// signOut clears the screen even if the house is silent, and then says that the login has yet to end.
async function signOut() {
  const own = frame;
  abandon(session.csrf);
  const ended = await Promise.race([request('DELETE', 'login').then(() => true, () => false), after(own.lost ? 0 : longSilence, false)]);
  tabs.postMessage(null);
  history.replaceState(null, '', location.pathname);
  if (frame !== own) return;
  showSignIn(!ended && unended);
  if (ended) return;
  const warning = document.querySelector('.sign-in .notice');
  await endAbandoned();
  warning.remove();
}

// followOtherTab takes up a newer login of the same person. Anyone else's signs this tab out.
function followOtherTab() {
  if (!frame) return;
  if (isAbandoned(session.csrf)) showSignIn('Your login has ended. Sign in again.');
  else get('login').then(login => { session.csrf = login.csrf_token; }, () => {});
}

const unended = 'You are signed out here, but the house cannot be reached to end your login. This page goes on trying, so leave it open.';

const ownPages = () => pages.filter(isOffered);

async function enter(login) {
  Object.assign(session, { party: login.party, user: login.user ?? null, csrf: login.csrf_token });
  session.me = await get('me').catch(error => {
    session.party = '';
    throw error;
  });
  const { party, user, sandbox } = session.me;
  frame = { menu: h('nav', { 'aria-label': 'Pages', onclick: event => event.target.closest('a') && unfoldMenu(false) }), person: h('span'), title: h('h1'), clock: h('span'), silence: h('div', { class: 'silence' }), main: h('main', { tabindex: -1 }) };
  fillBody(h('div', { class: 'shell' },
    button('Skip to the page', () => frame.main.focus(), 'skip'),
    frame.menu,
    h('header', {}, frame.title, searchBox(), sandbox && badge('Synthetic market'), frame.clock, sandbox && isOperator() && moveClock(),
      user && frame.person, h('strong', { title: party.name }, party.code), button('Sign out', signOut, 'sign-out'), frame.silence),
    frame.main), h('p', { class: 'toast', role: 'status' }));
  keepTime(frame);
  await showPage();
}

const moveClock = () => action('Move clock', () => ({
  about: 'Everything that falls due on the way will run. Business time never goes back.',
  fields: timeField('to', 'To, London time', { value: session.me.business_time }),
}), async (values, send) => {
  await send('clock', values);
  // A time that is typed next is read as of the new day.
  session.me = await get('me').catch(() => session.me);
  if (frame) showClock(frame);
}, 'admin');

// showRights follows a change of the user's name or rights. It leaves the page alone, where they may be typing.
function showRights({ menu, person }) {
  const { user, rights } = session.me, held = `Rights: ${rights.join(', ')}`, listed = ownPages().filter(page => page.group);
  person.textContent = user?.name ?? '';
  if (person.title === held) return;
  person.title = held;
  const toggle = h('button', { type: 'button', class: 'toggle', 'aria-expanded': 'false', onclick: () => unfoldMenu(toggle.ariaExpanded !== 'true') }, 'Menu');
  menu.replaceChildren(h('p', { class: 'brand' }, 'Novate', toggle),
    ...present(listed.map((page, i) => [page.group !== listed[i - 1]?.group && h('h2', {}, page.group), link(page.title, page.name)])));
  markInMenu();
}

// unfoldMenu matters only on a narrow screen. On a wide one the menu is always in view.
function unfoldMenu(isOpen) {
  frame.menu.querySelector('.toggle').ariaExpanded = isOpen;
}

function markInMenu() {
  const page = pages.find(page => page.name === frame.main.dataset.page);
  for (const entry of frame.menu.querySelectorAll('a')) entry.ariaCurrent = entry.hash === `#/${page?.under ?? page?.name}` ? 'page' : null;
}

function showSilence(own) {
  if (own.lost) return;
  own.lost = true;
  own.clock.replaceChildren(h('span', { class: 'badge bad' }, 'No contact'));
  own.silence.replaceChildren(notice(`The house has not answered since ${minute(session.me.business_time)} London, so what you see may be out of date. The portal keeps trying.`, 'bad'));
}

function showClock(own) {
  const { open, business_time: now } = session.me;
  own.clock.replaceChildren(badge(open ? 'Open' : 'Closed'), ` ${minute(now)} London`);
  own.silence.replaceChildren();
  if (own.lost && own.undrawn) showPage();
  else if (own.lost) refreshPanels();
  own.lost = false;
  showRights(own);
  countInMenu();
}

async function keepTime(own) {
  showClock(own);
  for (await after(clockInterval); frame === own; await after(clockInterval)) {
    const late = setTimeout(() => frame === own && showSilence(own), longSilence), me = await get('me').catch(() => null);
    clearTimeout(late);
    if (frame !== own) return;
    session.me = me ?? session.me;
    if (me) showClock(own);
    else showSilence(own);
  }
}

// failed is what stands for a page that could not be drawn. For an unknown ID it leads back to the list.
function failed(page, error) {
  const parent = error.status === 404 && ownPages().find(({ name }) => name === (page.under ?? page.name));
  return [notice(error.message, 'bad'), parent && h('p', {}, link(`← ${parent.title}`, parent.name))];
}

async function showPage() {
  if (!frame) return;
  const { main, title } = frame, visit = ++latestVisit, [, name, search] = location.hash.match(/^#?\/?([^?]*)(.*)$/s);
  const page = name ? ownPages().find(page => page.name === name) : ownPages()[0];
  let content = notice('There is no such page for your role and rights. Choose one from the menu.', 'warn'), failure;
  const slow = setTimeout(() => {
    if (visit !== latestVisit || main.dataset.page === page.name) return;
    title.textContent = page.title;
    main.replaceChildren(h('div', { 'aria-busy': 'true' }, empty('Loading…')));
  }, slowDraw);
  try {
    if (page) content = await drawPage(page, Object.fromEntries(new URLSearchParams(search)));
  } catch (error) {
    failure = error;
  }
  clearTimeout(slow);
  // A draw that has been overtaken would wipe what the user has begun to type.
  if (visit !== latestVisit || !frame) return;
  if (failure) content = failed(page, failure);
  frame.undrawn = failure instanceof Lost;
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
tabs.addEventListener('message', followOtherTab);
// The second half of a double click would press whatever the first has brought up, before it could be read.
addEventListener('click', event => {
  if (event.detail < 2 || !event.target.closest('button')) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });
addEventListener('keydown', event => {
  if (event.key !== '/' || event.target.matches('input, textarea, select, dialog *')) return;
  event.preventDefault();
  document.querySelector('main :is(input, select)')?.focus();
});

async function resume() {
  const login = await get('login');
  if (!isAbandoned(login.csrf_token)) return enter(login);
  endAbandoned();
  showSignIn();
}

if (!opensInvitation()) resume().catch(error => showSignIn(error instanceof Lost && error.message));
