// The ds18b20-notify node in the editor: its look and its dialog.
import type { NotifierTest } from '../../../api/notifiers';
import { isBlank, isEnvReference } from '../../../common/fields';
import { registerNode } from '../../../editor/dialog';
import { byId, element, setText } from '../../../editor/dom';
import { onPress, withoutEnvReferences, type Form, type Widget } from '../../../editor/form';
import { labelled } from '../../../editor/labels';
import { labelsOf } from '../../../editor/red';
import { post } from '../../../editor/requests';
import {
  allowanceWarning,
  notifyFields,
  parseAddress,
  parseDownAfter,
  parseToken,
  PUBLIC_SERVER,
} from '../../../notify/settings';

const TYPE = 'ds18b20-notify';
const t = labelsOf(TYPE);
const [SUBSCRIBE_NOTE, ALLOWANCE_NOTE] = ['thermopanel-subscribe', 'thermopanel-allowance'];
const [NTFY_ROWS, OUTPUT_ROWS] = ['thermopanel-via-ntfy', 'thermopanel-via-output'];
/** 32 characters, without those that are mistaken for each other when a topic is typed on a phone. */
const ALPHABET = 'abcdefghijkmnpqrstuvwxyz23456789';

/** A topic with 100 random bits, since on a public server the topic is the only secret. */
function madeUpTopic(): string {
  const group = (): string =>
    [...crypto.getRandomValues(new Uint8Array(5))].map((byte) => ALPHABET[byte % ALPHABET.length]).join('');
  return ['alarm', group(), group(), group(), group()].join('-');
}

/** Undefined for a wrong setting, which the form explains. */
function unlessWrong<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}

const addressIn = (form: Form): ReturnType<typeof parseAddress> | undefined =>
  unlessWrong(() => parseAddress(withoutEnvReferences(form.values())));

/** Puts each part of a pasted address in its own input. Only Topic is left out of an exported flow. */
function separateTopic(form: Form): void {
  const { server, topic } = form.values();
  const address = addressIn(form);
  if (!address?.topic || isEnvReference(server) || isEnvReference(topic)) return;
  if (address.server !== (server || PUBLIC_SERVER)) form.set('server', address.server);
  if (address.topic !== topic) form.set('topic', address.topic);
}

/** Undefined where an environment variable decides, or the setting is wrong. */
const viaIn = (form: Form): string | undefined => unlessWrong(() => notifyFields.via.parse(form.values().via));

/** Node-RED draws as many ports as the property `outputs` says, and drops the wires of one that goes. */
const outputCount = (form: Form): Widget => ({ root: form.row('via'), value: () => (viaIn(form) === 'ntfy' ? 0 : 1) });

function showRowsOfVia(form: Form): void {
  byId(NTFY_ROWS).hidden = viaIn(form) === 'output';
  byId(OUTPUT_ROWS).hidden = viaIn(form) === 'ntfy';
}

function showNotes(form: Form): void {
  const { topic, downAfter } = form.values();
  const server = addressIn(form)?.server ?? PUBLIC_SERVER;
  const step = isBlank(topic) ? 'no-topic' : server === PUBLIC_SERVER ? 'public' : 'own-server';
  setText(byId(SUBSCRIBE_NOTE), form.t(`subscribe.${step}`));
  const warning = unlessWrong(() => allowanceWarning(parseDownAfter(downAfter)));
  setText(byId(ALLOWANCE_NOTE), labelled(warning ?? '', TYPE));
}

registerNode(
  TYPE,
  { color: '#f0b9a0', icon: 'thermopanel-notify.svg', outputs: 0, align: 'right' },
  {
    fields: notifyFields,
    others: { outputs: { value: 0 } },
    credentials: { topic: { type: 'text' }, token: { type: 'password' } },
    forNewNodes: { downAfter: '1 h' },
    checks: {
      // Server and topic are checked together under Topic. An invalid server is left out, as it has its own error.
      topic: ({ server, topic }) =>
        parseAddress({ topic, server: unlessWrong(() => parseAddress({ server })) && server }),
      token: ({ token }) => parseToken(token),
    },
    rows: (row) => [
      row.select('via', 'share', ['ntfy', 'output']),
      element(
        'div',
        { id: OUTPUT_ROWS },
        ...['wiring', 'no-report'].map((key) =>
          row.indented(element('div', { class: 'thermopanel-note' }, t(`output.${key}`))),
        ),
      ),
      element(
        'div',
        { id: NTFY_ROWS },
        row.text('server', 'globe'),
        row.text('topic', 'key'),
        row.indented(row.bareButton('make-topic', 'magic'), row.note(SUBSCRIBE_NOTE)),
        row.button('test', 'paper-plane'),
        row.short('downAfter', 'plug', { after: [row.note(ALLOWANCE_NOTE)] }),
        row.more(row.password('token', 'lock')),
      ),
    ],
    prepare(form, node) {
      byId(SUBSCRIBE_NOTE).classList.remove('thermopanel-indent');
      byId(ALLOWANCE_NOTE).classList.add('thermopanel-error');
      form.addWidget('outputs', outputCount(form));
      form.onChange(() => showRowsOfVia(form));
      form.onChange(() => showNotes(form));
      separateTopic(form);
      for (const key of ['server', 'topic']) form.input(key)?.addEventListener('change', () => separateTopic(form));
      byId('thermopanel-make-topic').addEventListener('click', () => form.set('topic', madeUpTopic()));
      onPress('thermopanel-test', async () => {
        const { server, topic } = form.values();
        const body = { server, topic, token: form.input('token')?.value };
        const { host } = await post<NotifierTest>(`notify-nodes/${encodeURIComponent(node.id)}/test`, body);
        return [`${host} ${form.t('test.done')}`];
      });
    },
  },
);
