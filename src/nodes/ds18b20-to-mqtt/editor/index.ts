// The ds18b20-to-mqtt node in the editor: its look and its dialog.
import { isEnvReference, text, trueOrFalse } from '../../../common/fields';
import { onPress } from '../../../editor/form';
import { registerNode } from '../../../editor/dialog';
import { byId, element, setText } from '../../../editor/dom';
import { labelsOf, type EditorNode, type Values } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { parseSenderSettings, senderFields, statusTopicOf } from '../../../mqtt/sending/settings';

const t = labelsOf('ds18b20-to-mqtt');

const piNameIn = ({ piName }: Values): string => text.read(piName) || senderFields.piName.parse('');

function label(this: EditorNode): string {
  const isAnnounced = trueOrFalse.read(this.homeAssistant);
  if (this.name) return this.name;
  if (isEnvReference(this.piName)) return t(isAnnounced ? 'node.plain-home-assistant' : 'node.plain');
  return t(isAnnounced ? 'node.home-assistant' : 'node.label', { piName: piNameIn(this) });
}

registerNode(
  'ds18b20-to-mqtt',
  { color: '#c9a8d4', icon: 'thermopanel-to-mqtt.svg', label },
  {
    fields: senderFields,
    rows: (row) => [
      row.text('piName', 'server'),
      row.checkbox('homeAssistant'),
      row.labelled('will', 'plug', element('code', { id: 'thermopanel-will', class: 'thermopanel-topic' })),
      row.more(row.checkbox('plainTopics'), row.text('discoveryPrefix', 'home'), row.button('forget')),
    ],
    checks: {
      plainTopics: ({ plainTopics, homeAssistant = true }) => parseSenderSettings({ plainTopics, homeAssistant }),
    },
    prepare(form, node) {
      form.onChange(() => {
        const values = form.values();
        const plainTopics = trueOrFalse.read(values.plainTopics) ?? true;
        // Node-RED replaces a variable only where it is the whole of a setting.
        const piName = isEnvReference(values.piName) ? t('note.pi-name') : piNameIn(values);
        setText(byId('thermopanel-will'), statusTopicOf({ piName, plainTopics }));
      });
      onPress('thermopanel-forget', async () => {
        const { forgotten } = await post<{ forgotten: number }>(
          `publisher-nodes/${encodeURIComponent(node.id)}/forget-absent`,
        );
        return [t('forget.done', { number: forgotten })];
      });
    },
  },
);
