import {call} from './api.js';
import {badge, card, facts, h, link, nothing, number, pushTable} from './dom.js';

const PRESENCE = {
  registered: 'Pushes go out at once.',
  absent: 'The user is not registered. Pushes wait until they are.',
  unknown: 'The network has said nothing of this user. A push is tried at once.',
};

const terminal = (device, i) => card(`Terminal ${i + 1}`, facts([
  ['Instance', device.instance],
  ['GRUU', device.gruu && link('recipient', device.gruu)],
  ['Apps', device.resources ? device.resources.join(', ') || 'none' : 'it has not said'],
  ...Object.entries(device.capabilities).map(([name, values]) => [name, values.join(', ')]),
]));

export async function recipient(uri) {
  const key = encodeURIComponent(uri);
  const [user, {pushes}] =
    await Promise.all([call(`admin/v1/recipients/${key}`), call(`console/data/recipients/${key}`)]);
  return [
    h('div.title', {}, h('h1', {}, user.uri), badge(user.presence),
      h('a.button', {href: `#/send/${key}`}, 'Send a test push')),
    card('Presence', h('p', {}, PRESENCE[user.presence]),
      facts([['Identities', user.identities.join(', ')], ['Pushes waiting', number(user.waiting)]])),
    h('div.pair', {}, user.terminals.map(terminal)),
    card('Waiting and recent pushes', pushes.length ? pushTable(pushes) : nothing('None.')),
  ];
}
