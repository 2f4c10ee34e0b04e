// Home Assistant's MQTT discovery. A real probe's unique id and topics are those of release 1.0's example.
import { unitSymbol } from '../../common/messages';
import { asObjectId, HOME_ASSISTANT, ROOT } from '../topics';
import type { PublishedProbe } from './published-probes';
import { statusTopicOf, type SenderSettings } from './settings';

const ORIGIN = { name: 'Thermopanel for Node-RED' };
/** Problems are sent again each minute, so they expire after a power cut even with no last will. */
const PROBLEM_EXPIRES_S = 180;

export type Announcement = [topic: string, payload: string];

export class Discovery {
  readonly base: string;

  constructor(private readonly settings: SenderSettings) {
    this.base = `${ROOT}/${settings.piName}/${HOME_ASSISTANT}`;
  }

  /** A probe's own id is used as it is, so its history follows it to another Pi. Any other key needs the Pi's name. */
  objectIdOf({ key, ref }: PublishedProbe): string {
    const isOwnId = key === ref.id && /^[\w-]+$/.test(key);
    return isOwnId ? key : `${asObjectId(this.settings.piName)}_${asObjectId(key)}`;
  }

  topicOf(probe: PublishedProbe, leaf: 'state' | 'availability' | 'problem'): string {
    return `${this.base}/${this.objectIdOf(probe)}/${leaf}`;
  }

  temperature(probe: PublishedProbe): Announcement {
    const { unit, interval = 0 } = probe.ref;
    const id = this.objectIdOf(probe);
    return this.announce('sensor', id, {
      unique_id: `thermopanel_${id}`,
      name: 'Temperature',
      state_topic: this.topicOf(probe, 'state'),
      // Home Assistant wants a unit with this class, and a guess would be a false reading.
      device_class: unit && 'temperature',
      state_class: 'measurement',
      unit_of_measurement: unit && unitSymbol(unit),
      availability: [{ topic: statusTopicOf(this.settings) }, { topic: this.topicOf(probe, 'availability') }],
      availability_mode: 'all',
      expire_after: interval > 0 ? Math.max(60, Math.ceil(3 * interval)) : 0,
      device: this.deviceOf(probe),
    });
  }

  probeProblem(probe: PublishedProbe): Announcement {
    return this.problem(this.objectIdOf(probe), this.topicOf(probe, 'problem'), this.deviceOf(probe));
  }

  /** On while anything is raised, also a test alarm and "No sensor". */
  piProblem(): Announcement {
    const id = `pi_${asObjectId(this.settings.piName)}`;
    const device = { identifiers: [`thermopanel_${id}`], name: `Thermopanel ${this.settings.piName}` };
    return this.problem(id, `${this.base}/problem`, device);
  }

  private deviceOf(probe: PublishedProbe): object {
    const { topic, sensor, isSimulated } = probe.ref;
    const model = typeof sensor?.model === 'string' ? sensor.model : undefined;
    return {
      identifiers: [`thermopanel_${this.objectIdOf(probe)}`],
      name: isSimulated ? `SIM ${topic}` : topic,
      model,
    };
  }

  /** A problem sensor stays available while its probe is broken, so that it can show that fault. */
  private problem(id: string, topic: string, device: object): Announcement {
    return this.announce('binary_sensor', id, {
      unique_id: `thermopanel_${id}_problem`,
      name: 'Alert',
      state_topic: topic,
      value_template: '{{ value_json.problem }}',
      json_attributes_topic: topic,
      device_class: 'problem',
      availability: [{ topic: statusTopicOf(this.settings) }],
      expire_after: PROBLEM_EXPIRES_S,
      device,
    });
  }

  private announce(component: string, id: string, config: object): Announcement {
    const topic = `${this.settings.discoveryPrefix}/${component}/${ROOT}/${id}/config`;
    return [topic, JSON.stringify({ ...config, origin: ORIGIN })];
  }
}

export const isAnnouncement = (topic: string): boolean => topic.endsWith('/config');
