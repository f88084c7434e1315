import {call} from './api.js';
import {field, h} from './dom.js';

const choice = (name, ...values) => h('select', {name}, values.map(value => h('option', {}, value)));

export async function send(to) {
  const {resources} = await call('console/data/overview');
  const problem = h('p.bad', {id: 'problem', role: 'alert'});
  const onsubmit = async event => {
    event.preventDefault();
    const {type, body, ...query} = Object.fromEntries(new FormData(event.target));
    const button = event.target.querySelector('button');
    button.disabled = true;
    try {
      const {id} = await call(`console/data/pushes?${new URLSearchParams(query)}`,
        {method: 'POST', body, headers: {'Content-Type': type}});
      location.hash = `#/push/${id}`;
    } catch (error) {
      problem.textContent = error.message;
      button.disabled = false;
    }
  };
  return [h('form.card.narrow', {onsubmit},
    h('h1', {}, 'Send a test push'),
    h('p.muted', {}, 'It is a real push, with you as its initiator.'),
    field('To', h('input', {name: 'to', value: to, required: '', autofocus: '', placeholder: 'sip:bob@example.net'})),
    h('div.pair', {},
      field('App', resources.length ? choice('app', ...resources) : h('input', {name: 'app', value: 'mms.ua'})),
      field('Lifetime in seconds', h('input', {name: 'ttl', type: 'number', min: 1, value: 600, required: ''})),
      field('Delivery', choice('delivery', 'unconfirmed', 'confirmed', 'oneshot')),
      field('Mode', choice('mode', 'auto', 'pager', 'indirect', 'session'))),
    field('Content type', h('input', {name: 'type', value: 'text/plain; charset=utf-8', required: ''})),
    field('Content', h('textarea', {name: 'body', rows: 4}, 'Hello from the console.')),
    problem,
    h('button', {}, 'Send'))];
}
