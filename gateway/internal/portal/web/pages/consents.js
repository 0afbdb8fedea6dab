import { isOperator, session } from '../kit/api.js';
import { action } from '../kit/dialog.js';
import { h } from '../kit/dom.js';
import { tradeLink } from '../kit/format.js';
import { list } from '../kit/list.js';
import { LIVE } from '../kit/panel.js';
import { actions, facts, figure, text } from '../kit/table.js';
import { dealt, termsColumns, termsFacts } from '../kit/terms.js';

export const consents = () => list('Waiting for consent', {
  path: 'consents', size: 200, empty: 'No trade is waiting for consent.', every: LIVE,
  columns: [
    text('Clearing ID', consent => tradeLink(consent.clearing_id)), isOperator() && text('Member', 'member'), text('Client', 'party'), text('Side', 'side'),
    termsColumns(consent => consent.trade.terms), figure('Time left', consent => countdown(consent.cut_off)),
    !isOperator() && actions(consent => [answer(consent, 'Grant', true), answer(consent, 'Refuse', false)]),
  ],
});

// countdown goes by the house's clock, since a sandbox's may stand still and a browser's may be wrong.
function countdown(cutOff) {
  const face = h('span', { role: 'timer' });
  let known, knownAt;
  function tick() {
    if (!session.me) return;
    if (known !== session.me.business_time) [known, knownAt] = [session.me.business_time, performance.now()];
    const since = session.me.sandbox ? 0 : performance.now() - knownAt;
    const left = Math.max(0, Math.floor((Date.parse(cutOff) - Date.parse(known) - since) / 1000));
    face.textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, '0')}`;
    face.className = left < 120 ? 'bad' : '';
    setTimeout(() => face.isConnected && tick(), 500);
  }
  tick();
  return face;
}

function answer({ clearing_id: id, side, party, trade: { terms } }, label, grant) {
  return action(label, () => ({
    title: `${label} consent to ${id}`, verb: label, grave: !grant, rejects: !grant,
    about: [
      `${party} ${dealt(side, terms)}.`, facts(termsFacts(terms)),
      `${grant ? 'The trade is then novated, once any other consent has come and if it passes its checks.' : 'The trade will be rejected.'} The answer is final.`,
    ],
  }), async (_, send) => `${id}: ${(await send(`consents/${id}`, { grant, side })).text}`);
}
