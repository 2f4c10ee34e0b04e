// The settings of ds18b20-to-mqtt, for the runtime and the editor.
import { field, fieldProblem, parseFields, text, trueOrFalse, type Kind, type Parsed } from '../../common/fields';
import { HOME_ASSISTANT, ROOT } from '../topics';

const matching = (takes: string, pattern: RegExp): Kind<string> => ({
  takes,
  read: (raw) => [text.read(raw)].find((each) => each !== undefined && pattern.test(each)),
});

export const senderFields = {
  piName: field('piName', matching('a name of up to 64 characters, without / + or #', /^[^/+#\p{C}]{1,64}$/u), 'pi1'),
  homeAssistant: field('homeAssistant', trueOrFalse, false),
  plainTopics: field('plainTopics', trueOrFalse, true),
  discoveryPrefix: field(
    'discoveryPrefix',
    matching("Home Assistant's discovery prefix, such as homeassistant", /^[\w.-]{1,64}(\/[\w.-]{1,64}){0,4}$/),
    'homeassistant',
  ),
};

export type SenderSettings = Parsed<typeof senderFields>;

export function parseSenderSettings(raw: object): SenderSettings {
  const settings = parseFields(senderFields, raw);
  if (settings.plainTopics || settings.homeAssistant) return settings;
  throw fieldProblem('plainTopics', 'is off, and so is Home Assistant, so nothing would be published. Switch one on.');
}

/** The topic that says whether the Pi is online. There is only one, as a connection has only one last will. */
export const statusTopicOf = ({ piName, plainTopics }: Pick<SenderSettings, 'piName' | 'plainTopics'>): string =>
  `${ROOT}/${piName}/${plainTopics ? 'status' : HOME_ASSISTANT}`;
