// The dialog's preview. It runs the runtime's own code from message to frame.
import { byId } from '../../../editor/dom';
import { withoutEnvReferences, type Form } from '../../../editor/form';
import { Glass } from '../../../editor/glass';
import type { Translate, Values } from '../../../editor/red';
import { get, poll } from '../../../editor/requests';
import { Content } from '../../../lcd/content/content';
import { readMessage } from '../../../lcd/content/message';
import { render } from '../../../lcd/render';
import { parseOutputSettings } from '../../../lcd/content/settings';
import { parseDisplaySettings, type DisplaySettings } from '../../../lcd/settings';
import type { LiveSensorNode } from '../../../api/sensors';

const REDRAW_MS = 100;

/** Undefined where that display's own settings are wrong, which its own dialog explains. */
export function chosenDisplay({ display }: Values): DisplaySettings | undefined {
  const node: Values = (typeof display === 'string' && RED.nodes.node(display)) || {};
  try {
    return parseDisplaySettings(
      withoutEnvReferences({ size: node.size, rom: node.rom, pageSeconds: node.pageSeconds }),
    );
  } catch {
    return undefined;
  }
}

const readingMessage = (topic: string, payload: number, index: number, unit = 'C'): Values => ({
  topic,
  payload,
  sensor: { index, unit },
});

async function deployedReadings(): Promise<Values[]> {
  const sensors = (await get<LiveSensorNode[]>('live/sensors').catch(() => [])).flatMap((node) => node.sensors);
  return sensors.flatMap(({ name, value, unit }, index) =>
    value === null ? [] : [readingMessage(name, value, index, unit)],
  );
}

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
    this.glass.draw(render(content, display, performance.now()).frame, display.rom);
  }
}

export function startPreview(form: Form, t: Translate): void {
  const [readingsPane, textPane] = [new Pane('thermopanel-preview-readings'), new Pane('thermopanel-preview-text')];
  const sample = byId<HTMLInputElement>('thermopanel-preview-sample');
  let readings = [readingMessage(t('preview.freezer'), -18.0625, 0), readingMessage(t('preview.room'), 21.5, 1)];
  const update = (): void => {
    readingsPane.show(readings, form.values());
    textPane.show([{ payload: sample.value }], form.values());
  };

  sample.value = t('preview.sample-text');
  sample.addEventListener('input', update);
  form.onChange(update);
  poll(sample, REDRAW_MS, form.signal, () => [readingsPane, textPane].forEach((pane) => pane.draw()));
  void deployedReadings().then((deployed) => {
    if (deployed.length === 0 || form.signal.aborted) return;
    readings = deployed;
    update();
  });
}
