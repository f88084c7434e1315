// Every node is made here, and strings only ever become text nodes, so no data can be markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter(child => child != null && child !== false));
  return node;
}

/** An element, from a name such as "div.card.wide". */
export function h(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split('.');
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(' ');
  return fill(node, attributes, children);
}

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** Makes a node's children like new ones, and leaves focus, selection and open details alone. */
export function patch(parent, wanted) {
  wanted.forEach((next, i) => {
    const old = parent.childNodes[i];
    if (!old) {
      parent.append(next);
    } else if (old.nodeName !== next.nodeName || old.dataset?.key !== next.dataset?.key) {
      old.replaceWith(next);
    } else if (old.nodeType === Node.TEXT_NODE) {
      if (old.data !== next.data) old.data = next.data;
    } else {
      for (const name of new Set([...old.getAttributeNames(), ...next.getAttributeNames()])) {
        const value = next.getAttribute(name);
        if (name === 'open' || value === old.getAttribute(name)) continue;
        if (value === null) old.removeAttribute(name);
        else old.setAttribute(name, value);
      }
      patch(old, [...next.childNodes]);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

const TONES = {
  delivered: 'good', registered: 'good', ready: 'good', up: 'good',
  pending: 'wait', absent: 'wait', deferred: 'wait', unavailable: 'wait', starting: 'wait',
  cancelled: 'plain', unknown: 'plain', stopped: 'plain',
};

export const tone = word => TONES[word] ?? 'bad';
export const badge = word => h(`span.badge.${tone(word)}`, {}, word);
export const card = (title, ...body) => h('section.card', {}, h('h2', {}, title), body);
export const nothing = text => h('p.muted', {}, text);
export const number = value => value.toLocaleString('en', {maximumFractionDigits: value < 100 ? 1 : 0});
export const link = (kind, key, text = key) =>
  h('a.mono', {href: `#/${kind}/${encodeURIComponent(key)}`}, text);

/** In UTC, as the log and the server's sentences are. The date is left out if it is today's. */
export function time(when, millis = false) {
  const text = new Date(when).toISOString();
  const today = text.startsWith(new Date().toISOString().slice(0, 10));
  return h('time', {datetime: text, title: text},
    text.slice(today ? 11 : 0, millis ? 23 : 19).replace('T', ' '));
}

export const facts = pairs => h('dl', {}, pairs
  .filter(([, value]) => value != null && value !== '')
  .map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]));

export const table = (titles, rows) => h('div.scroll', {}, h('table', {},
  h('thead', {}, h('tr', {}, titles.map(title => h('th', {scope: 'col'}, title)))),
  h('tbody', {}, rows.map(cells => h('tr', {}, cells.map(cell => h('td', {}, cell)))))));

export const field = (label, control) => h('label', {}, h('span', {}, label), control);

export const pushTable = pushes => table(
  ['Accepted (UTC)', 'Push', 'To', 'App', 'Bearer', 'State', 'Why'],
  pushes.map(push => [
    time(push.received),
    link('push', push.id),
    [h('span.clip', {}, link('recipient', push.to)), push.others > 0 && ` +${push.others}`],
    push.app, push.bearer, badge(push.state), h('span.muted', {}, push.detail),
  ]));
