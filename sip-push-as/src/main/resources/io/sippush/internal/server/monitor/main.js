import {Refusal, isSignedIn, signIn, signOut} from './api.js';
import {field, h, patch} from './dom.js';
import {overview} from './overview.js';
import {push} from './push.js';
import {recipient} from './recipient.js';
import {send} from './send.js';

const REFRESH_MILLIS = 1500;
const PAGES = new Map(Object.entries({overview, push, recipient, send}));
const main = document.querySelector('main');
const byId = id => document.getElementById(id);
let visit = 0;

function trouble(text) {
  byId('trouble').textContent = text;
  byId('trouble').hidden = !text;
}

function askForSecret() {
  const user = h('input', {name: 'user', value: 'admin', autocomplete: 'username'});
  const secret = h('input', {name: 'secret', type: 'password', autocomplete: 'current-password'});
  const onsubmit = event => {
    event.preventDefault();
    signIn(user.value, secret.value);
    navigate();
  };
  main.replaceChildren(h('form.card.narrow', {onsubmit},
    h('h1', {}, 'Sign in'),
    h('p.muted', {}, 'The secret is admin.secret in the configuration, or else in the data folder.'),
    field('User', user), field('Secret', secret), h('button', {}, 'Sign in')));
  secret.focus();
}

/** Shows a page, and keeps it fresh until another is visited. */
async function show(page, key, mine, first) {
  try {
    if (first || !document.hidden) {
      const nodes = (await page(key)).flat().filter(Boolean);
      if (mine !== visit) return;
      trouble('');
      if (first) main.replaceChildren(...nodes);
      // A row must not move from under the pointer or the keyboard.
      else if (!main.querySelector('tbody a:hover, tbody a:focus')) patch(main, nodes);
      if (first && document.activeElement !== byId('query')) {
        (main.querySelector('[autofocus]') ?? main).focus({preventScroll: true});
      }
    }
  } catch (error) {
    if (mine !== visit) return;
    if (error.status === 401) {
      signOut();
      trouble(error.message);
      return askForSecret();
    }
    if (error instanceof Refusal && error.status < 500) {
      return main.replaceChildren(h('section.card', {},
        h('h1', {}, 'Nothing found'), h('p.mono', {}, key), h('p', {}, error.message)));
    }
    trouble(`The server does not answer (${error.message}). What you see may be old.`);
  }
  if (page !== send) setTimeout(() => mine === visit && show(page, key, mine), REFRESH_MILLIS);
}

function navigate() {
  visit++;
  if (location.hash.startsWith('#secret=')) {
    signIn('admin', location.hash.slice('#secret='.length));
    history.replaceState(null, '', '#/');
  }
  document.body.classList.toggle('signed-out', !isSignedIn());
  if (!isSignedIn()) return askForSecret();
  const [, name, key = ''] = location.hash.split('/');
  for (const tab of document.querySelectorAll('nav a')) {
    tab.setAttribute('aria-current', tab.hash === `#/${name ?? ''}` ? 'page' : 'false');
  }
  show(PAGES.get(name) ?? overview, new URLSearchParams(`k=${key}`).get('k'), visit, true);
}

byId('search').addEventListener('submit', event => {
  event.preventDefault();
  let text = byId('query').value.trim();
  if (/^\+[\d-]+$/.test(text)) text = `tel:${text}`;
  else if (/^[^:]+@/.test(text)) text = `sip:${text}`;
  if (!text) return;
  byId('query').value = '';
  byId('query').blur();
  location.hash = `#/${text.includes(':') ? 'recipient' : 'push'}/${encodeURIComponent(text)}`;
});

addEventListener('keydown', event => {
  if (event.key === '/' && !event.target.matches('input, textarea, select')) {
    event.preventDefault();
    byId('query').focus();
  }
});

const root = document.documentElement;
root.dataset.theme = localStorage.getItem('theme')
  ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');
byId('theme').addEventListener('click', () => {
  root.dataset.theme = root.dataset.theme === 'dark' ? 'light' : 'dark';
  localStorage.setItem('theme', root.dataset.theme);
});
byId('sign-out').addEventListener('click', () => {
  signOut();
  navigate();
});
addEventListener('hashchange', navigate);
navigate();
