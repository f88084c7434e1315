import {call} from './api.js';
import {badge, card, facts, h, link, nothing, number, pushTable, table, time} from './dom.js';

const PRESENCE = {
  registered: 'Pushes go out at once.',
  absent: 'The user has left, or could not be reached. Pushes wait, and are tried now and then.',
  unknown: 'The network has not said whether this user is there. A push is tried at once.',
};

const SOURCES = {
  'third-party-register': 'Third-party REGISTER',
  'enclosed-register': "The terminal's REGISTER",
  'enclosed-response': "The registrar's 200",
  subscription: 'Our subscription',
  reginfo: 'Reg-event NOTIFY',
  options: "The terminal's OPTIONS",
  'push-answer': 'The answer to a push',
};

const sources = reports => reports.length
  ? table(['When (UTC)', 'Source', 'Said'],
    reports.toReversed().map(each => [time(each.at), SOURCES[each.source] ?? each.source, each.said]))
  : nothing('No source has said anything.');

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
    card('What each source said last', sources(user.sources)),
    card('Waiting and recent pushes', pushes.length ? pushTable(pushes) : nothing('None.')),
  ];
}
