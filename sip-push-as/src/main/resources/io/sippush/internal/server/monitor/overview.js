import {call} from './api.js';
import {badge, card, h, nothing, number, pushTable, svg, table, time} from './dom.js';

const WIDTH = 560, HEIGHT = 150, LEFT = 46, TOP = 8, BOTTOM = 20;
const SMOOTHING = 5;

/** Totals as rates, each over the last few samples. */
const rates = (samples, name) => samples.slice(1).map((sample, i) => {
  const earlier = samples[Math.max(0, i + 1 - SMOOTHING)];
  return [sample.at, (sample[name] - earlier[name]) * 1000 / Math.max(1, sample.at - earlier.at)];
});

const levels = (samples, name) => samples.map(sample => [sample.at, sample[name]]);
const latest = points => points.at(-1)?.[1] ?? 0;

function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 2)));
  return power * [2, 4, 6, 8, 10].find(step => step * power >= value);
}

function chart(title, series) {
  const all = series.flatMap(line => line.points);
  const end = Math.max(0, ...all.map(([at]) => at));
  const minutes = Math.min(5, Math.max(1, Math.ceil((end - (all[0]?.[0] ?? end)) / 60000)));
  const most = ceiling(Math.max(0, ...all.map(([, value]) => value)));
  const x = at => Math.max(LEFT, WIDTH - (end - at) / (minutes * 60000) * (WIDTH - LEFT));
  const y = value => TOP + (1 - value / most) * (HEIGHT - TOP - BOTTOM);
  return card(title,
    svg('svg', {viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': title},
      [0, most / 2, most].map(value => [
        svg('line', {x1: LEFT, x2: WIDTH, y1: y(value), y2: y(value)}),
        svg('text', {x: LEFT - 8, y: y(value) + 4, 'text-anchor': 'end'},
          value.toLocaleString('en', {notation: 'compact'})),
      ]),
      svg('text', {x: LEFT, y: HEIGHT - 2}, `${minutes} min ago`),
      svg('text', {x: WIDTH, y: HEIGHT - 2, 'text-anchor': 'end'}, 'now'),
      series.map(line => svg('polyline', {
        class: line.tone,
        points: line.points.map(([at, value]) => `${x(at).toFixed(1)},${y(value).toFixed(1)}`).join(' '),
      }))),
    h('p.legend', {}, series.map(line =>
      h(`span.${line.tone}`, {}, `${line.name} `, h('b', {}, number(latest(line.points)))))));
}

const tile = (name, value, note) =>
  h('div.card.tile', {}, h('h2', {}, name), h('b', {}, value), h('span.muted', {}, note));

export async function overview() {
  const now = await call('console/data/overview');
  const {samples, cores, nodes} = now;
  const delivered = rates(samples, 'delivered');
  const up = cores.filter(core => !core.problem).length;
  return [
    h('div.title', {}, h('h1', {}, now.identity), badge(now.readiness)),
    h('div.tiles', {},
      tile('Delivered a second', now.metrics ? number(latest(delivered)) : '–',
        now.metrics ? `${number(samples.at(-1)?.delivered ?? 0)} since the start` : 'admin.metrics is off'),
      tile('Pending', number(now.pending), `${number(now.inFlight)} on their way`),
      tile('Registered users', number(now.registered), `${number(now.absent)} known to be away`),
      tile('Cores up', `${up} of ${cores.length}`, up < cores.length ? 'see below' : 'no problem is known')),
    now.metrics && h('div.pair', {},
      chart('Pushes a second', [
        {name: 'accepted', tone: 'accent', points: rates(samples, 'accepted')},
        {name: 'delivered', tone: 'good', points: delivered},
        {name: 'not delivered', tone: 'bad', points: rates(samples, 'failed')},
      ]),
      chart('Queue', [
        {name: 'pending', tone: 'wait', points: levels(samples, 'pending')},
        {name: 'ready to go', tone: 'accent', points: levels(samples, 'ready')},
      ])),
    nodes.length > 0 && card('Nodes', table(
      ['Name', 'State', 'Started', 'Last heard', 'In flight', 'Subscriptions'],
      nodes.map(node => [
        [h('span.mono', {}, node.name), node.self && h('span.muted', {}, ' (this one)')],
        badge(node.state), time(node.started), `${number(node.silence / 1000)} s ago`,
        number(node.inFlight), number(node.subscriptions),
      ]))),
    card('Cores', table(['Address', 'State', 'In flight', 'Sent', 'Problem'], cores.map(core => [
      h('span.mono', {}, core.address), badge(core.problem ? 'down' : 'up'),
      number(core.inFlight), number(core.sent), core.problem,
    ]))),
    card('Latest pushes', now.pushes.length ? pushTable(now.pushes) : nothing('None since the server started.')),
  ];
}
