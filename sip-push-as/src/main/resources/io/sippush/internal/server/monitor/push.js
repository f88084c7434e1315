// "Why has this push not arrived?"
import {call} from './api.js';
import {badge, card, facts, h, link, nothing, number, time, tone} from './dom.js';

const SHOWN = 50;
const HEADLINES = {
  pending: 'Not delivered yet', delivered: 'Delivered', undeliverable: 'Could not be delivered',
  expired: 'Expired before delivery', aborted: 'Declined', timeout: 'No confirmation came', cancelled: 'Cancelled',
};

const event = (when, word, title, ...notes) => h(`li.${tone(word)}`, {},
  time(when, true), h('div', {}, h('b', {}, title), notes.filter(Boolean).map(note => h('div.muted', {}, note))));

const timeline = (status, to) => h('ol.timeline', {},
  event(status.received, 'unknown', `Accepted from ${status.initiator}`),
  to.attempts.map(attempt => event(attempt.at, attempt.outcome,
    `Attempt ${attempt.number}: ${attempt.outcome}`, attempt.detail,
    [attempt.bearer && `by ${attempt.bearer}`, attempt.mode].filter(Boolean).join(', '), attempt.target)),
  to.finished
    ? event(to.finished, to.state, HEADLINES[to.state], to.evidence && `evidence: ${to.evidence}`)
    : event(status.expires, 'unknown', 'Will expire'));

/** We stand in the middle: SIP goes to the core on the left, and MSRP to the right. */
function ladder({callId, steps, cut}, _, all) {
  const three = all.some(exchange => exchange.steps.some(step => step.msrp));
  const peer = msrp => steps.find(step => step.msrp === msrp)?.peer;
  const lane = (name, address) => h('div', {}, h('b', {}, name), h('div.muted.mono', {}, address ?? '\u00a0'));
  return h(`div.ladder${three ? '.three' : ''}`, {'data-key': callId},
    h('p.muted', {}, 'Call-ID ', h('span.mono', {}, callId), ' at ', time(steps[0].at, true)),
    h('div.lanes', {}, lane('core', peer(false)), lane('sip-push'), three && lane('terminal', peer(true))),
    steps.map(step => h('details', {},
      h('summary', {},
        h('span.offset', {}, `+${number(step.at - steps[0].at)} ms`),
        h(`span.arrow.${step.msrp ? 'msrp' : 'sip'}.${step.sent === step.msrp ? 'right' : 'left'}`
            + (/^(MSRP )?[3-6]\d\d/.test(step.label) ? '.bad' : ''), {},
          h('span.unseen', {}, step.sent ? 'sent ' : 'received '),
          h('b', {}, step.label), ' ', h('span.muted', {}, step.note))),
      h('pre', {}, step.text))),
    cut && nothing('Later messages were not kept.'));
}

function cancelButton(id) {
  const onclick = async ({target}) => {
    if (!confirm('Cancel this push for every recipient who does not have it yet?')) return;
    try {
      await call(`admin/v1/pushes/${encodeURIComponent(id)}`, {method: 'DELETE'});
      target.disabled = true;
    } catch (error) {
      alert(`Not cancelled for everyone: ${error.message}`);
    }
  };
  return h('button.danger', {id: 'cancel', type: 'button', 'data-key': 'cancel', onclick}, 'Cancel push');
}

export async function push(id) {
  const key = encodeURIComponent(id);
  const [status, {exchanges}] =
    await Promise.all([call(`admin/v1/pushes/${key}`), call(`console/data/traces/${key}`)]);
  const all = status.recipients;
  const missing = all.filter(to => to.state !== 'delivered');
  const shown = [...missing, ...all.filter(to => to.state === 'delivered')].slice(0, SHOWN);
  const telling = all.find(to => to.state === status.state) ?? all[0];
  const tried = all.some(to => to['attempt-count'] > 0);
  return [
    h(`section.card.verdict.${tone(status.state)}`, {},
      h('div', {},
        h('h1', {}, HEADLINES[status.state] ?? status.state),
        h('p', {id: 'reason', 'aria-live': 'polite'}, telling.detail),
        all.length > 1 && nothing(`${all.length - missing.length} of ${all.length} addresses have it.`)),
      status.state === 'pending' && cancelButton(status.id)),
    h('div.story', {},
      h('div', {},
        shown.map(to => card('Timeline',
          h('p', {}, link('recipient', to.to), ' ', badge(to.state)),
          all.length > 1 && nothing(to.detail),
          to.group && nothing(`${to.group.delivered} of ${to.group.members} members have it.`),
          timeline(status, to))),
        all.length > SHOWN && nothing(`${all.length - SHOWN} more addresses are not shown.`),
        card('Push', facts([
          ['Id', h('span.mono', {}, status.id)], ['Initiator’s id', status['push-id']], ['App', status.app],
          ['Type', status['content-type']], ['Size', status.size == null ? '' : `${number(status.size)} B`],
          ['Delivery', status.delivery], ['Priority', status.priority],
        ]))),
      card('On the wire', exchanges.length ? exchanges.map(ladder) : nothing(tried
        ? 'No SIP is on record: none was sent, or the trace has moved on or is off.'
        : 'Nothing has been sent yet.'))),
  ];
}
