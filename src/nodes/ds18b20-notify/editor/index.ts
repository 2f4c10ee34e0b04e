// The ds18b20-notify node in the editor: its look and its dialog.
import type { NotifierTest } from '../../../api/notifiers';
import { registerNode } from '../../../editor/dialog';
import { byId, element, setText } from '../../../editor/dom';
import { onPress, type Form, type Widget } from '../../../editor/form';
import { labelledComplaint } from '../../../editor/labels';
import { labelsOf } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { allowanceComplaint, notifyFields, parseAddress, parseDownAfter, parseToken } from '../../../notify/settings';
import { prepareTopic, topicRows, unlessWrong } from './topic';

const TYPE = 'ds18b20-notify';
const t = labelsOf(TYPE);
const ALLOWANCE_NOTE = 'thermopanel-allowance';
const [NTFY_ROWS, OUTPUT_ROWS] = ['thermopanel-via-ntfy', 'thermopanel-via-output'];

/** Undefined where an environment variable decides, or the setting is wrong. */
const viaIn = (form: Form): string | undefined => unlessWrong(() => notifyFields.via.parse(form.values().via));

/** Node-RED draws as many ports as the property `outputs` says, and drops the wires of one that goes. */
const outputCount = (form: Form): Widget => ({ root: form.row('via'), value: () => (viaIn(form) === 'ntfy' ? 0 : 1) });

function showRowsOfVia(form: Form): void {
  byId(NTFY_ROWS).hidden = viaIn(form) === 'output';
  byId(OUTPUT_ROWS).hidden = viaIn(form) === 'ntfy';
}

function showAllowanceWarning(form: Form): void {
  const warning = unlessWrong(() => allowanceComplaint(parseDownAfter(form.values().downAfter)));
  setText(byId(ALLOWANCE_NOTE), warning ? labelledComplaint(warning, TYPE) : '');
}

async function sendTest(form: Form): Promise<string[]> {
  const body = { server: form.values().server, topic: form.input('topic')?.value, token: form.input('token')?.value };
  const { host } = await post<NotifierTest>(`notify-nodes/${encodeURIComponent(form.node.id)}/test`, body);
  return [`${host} ${t('test.done')}`];
}

registerNode(
  TYPE,
  { color: '#f0b9a0', icon: 'thermopanel-notify.svg', outputs: 0, align: 'right' },
  {
    fields: notifyFields,
    others: { outputs: { value: 0 } },
    credentials: { topic: { type: 'password' }, token: { type: 'password' } },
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
        ...topicRows(row, t),
        row.button('test', 'paper-plane'),
        row.short('downAfter', 'plug', { after: [row.note(ALLOWANCE_NOTE)] }),
        row.more(row.password('token', 'lock')),
      ),
    ],
    prepare(form) {
      byId(ALLOWANCE_NOTE).classList.add('thermopanel-error');
      form.addWidget('outputs', outputCount(form));
      form.onChange(() => showRowsOfVia(form));
      form.onChange(() => showAllowanceWarning(form));
      prepareTopic(form);
      onPress('thermopanel-test', () => sendTest(form));
    },
  },
);
