// The dialog's preview. It runs the runtime's own code from message to frame.
import type { LiveSensorNode } from '../../../api/sensors';
import { byId, element, setText } from '../../../editor/dom';
import { withoutEnvReferences, type Form } from '../../../editor/form';
import { Glass } from '../../../editor/glass';
import type { Translate, Values } from '../../../editor/red';
import { get, poll } from '../../../editor/requests';
import { textOf } from '../../../editor/rows';
import { Content } from '../../../lcd/content/content';
import { readMessage } from '../../../lcd/content/message';
import { asSeen } from '../../../lcd/light';
import { render } from '../../../lcd/render';
import { parseOutputSettings } from '../../../lcd/content/settings';
import { parseDisplaySettings, type DisplaySettings } from '../../../lcd/settings';

const REDRAW_MS = 100;
const TEXT_SETTINGS = ['size', 'rom', 'pageSeconds'];
const COLOR_SETTINGS = ['chip', 'backlightChip', 'wiring', 'pins'];

/** Undefined where that display's own settings are wrong, which its own dialog explains. */
export function chosenDisplay({ display }: Values): DisplaySettings | undefined {
  const node: Values = (typeof display === 'string' && RED.nodes.node(display)) || {};
  const parse = (keys: string[]): DisplaySettings | undefined => {
    try {
      return parseDisplaySettings(withoutEnvReferences(Object.fromEntries(keys.map((key) => [key, node[key]]))));
    } catch {
      return undefined;
    }
  };
  // Where some colour settings come from the environment, the others may not parse alone. The text is shown anyway.
  return parse([...TEXT_SETTINGS, ...COLOR_SETTINGS]) ?? parse(TEXT_SETTINGS);
}

/** The range and the trend are made up, to show where they go. */
const reading = (topic: string, payload: number, index: number, unit = 'C'): Values => ({
  topic,
  payload,
  sensor: { index, unit, min: payload - 1.5, max: payload + 2, trend: index % 2 ? 'falling' : 'rising' },
});

const sampleReadings = (t: Translate): Values[] => [
  reading(t('preview.freezer'), -18.0625, 0),
  reading(t('preview.room'), 21.5, 1),
];

const sampleAlert = (t: Translate): Values => ({
  topic: t('preview.freezer'),
  alert: { state: 'high', value: -9.5 },
  sensor: { unit: 'C' },
});

async function deployedReadings(): Promise<Values[]> {
  const sensors = (await get<LiveSensorNode[]>('live/sensors').catch(() => [])).flatMap((node) => node.sensors);
  // Two nodes may read one probe.
  return [...new Map(sensors.map((sensor) => [sensor.id, sensor])).values()].flatMap(({ name, value, unit }, index) =>
    value === null ? [] : [reading(name, value, index, unit)],
  );
}

/** One of the two pictures. */
class Pane {
  private readonly glass = new Glass();
  private shown: { content: Content; display: DisplaySettings } | undefined;

  constructor(id: string) {
    byId(id).append(this.glass.root);
  }

  /** Settings that can't be used leave the last good picture, dimmed: the form says what is wrong with them. */
  show(messages: Values[], values: Values): void {
    const display = chosenDisplay(values);
    this.glass.root.style.opacity = '0.35';
    if (!display) return;
    try {
      const settings = { ...parseOutputSettings(withoutEnvReferences(values), display.geometry), staleSeconds: 0 };
      const content = new Content(display.geometry);
      for (const message of messages)
        content.apply(readMessage(message, settings, display.geometry), '', performance.now());
      this.shown = { content, display };
      this.glass.root.style.opacity = '';
    } catch {
      return;
    }
    this.draw();
  }

  draw(): void {
    if (!this.shown) return;
    const { content, display } = this.shown;
    this.glass.draw(asSeen(render(content, display, performance.now()).frame, display), display.rom);
  }
}

export function previewFrame(): HTMLElement {
  const pane = (id: string): HTMLElement =>
    element('div', {}, element('div', { id: `${id}-title`, class: 'thermopanel-note' }), element('div', { id }));
  return element(
    'div',
    { id: 'thermopanel-preview' },
    pane('thermopanel-preview-readings'),
    pane('thermopanel-preview-text'),
  );
}

export function startPreview(form: Form, t: Translate): void {
  const [readingsPane, otherPane] = [new Pane('thermopanel-preview-readings'), new Pane('thermopanel-preview-text')];
  const sample = byId<HTMLInputElement>('thermopanel-preview-sample');
  let readings = sampleReadings(t);
  let other: 'text' | 'alert' = 'text';
  const update = (): void => {
    const values = form.values();
    readingsPane.show(readings, values);
    otherPane.show([other === 'text' ? { payload: sample.value } : sampleAlert(t)], values);
    const isPartlyMadeUp = /\{\s*(min|max|trend)\s*\}/i.test(textOf(values.format));
    setText(byId('thermopanel-preview-readings-title'), t(isPartlyMadeUp ? 'preview.made-up' : 'preview.readings'));
    setText(byId('thermopanel-preview-text-title'), t(`preview.${other}`));
  };
  // The second picture shows an alert while an alert's setting has the focus, and text otherwise.
  const follow = ({ target }: Event): void => {
    other = ['alertBacklight', 'alertColor'].some((key) => form.input(key) === target) ? 'alert' : 'text';
    update();
  };

  sample.value = t('preview.sample-text');
  for (const name of ['focusin', 'input']) sample.closest('.thermopanel-form')?.addEventListener(name, follow);
  form.onChange(update);
  poll(sample, REDRAW_MS, form.signal, () => [readingsPane, otherPane].forEach((pane) => pane.draw()));
  void deployedReadings().then((deployed) => {
    if (deployed.length === 0 || form.signal.aborted) return;
    readings = deployed;
    update();
  });
}
