// The lcd1602-display node in the editor: its look and its dialog.
import { isEnvReference } from '../../../common/fields';
import { element } from '../../../editor/dom';
import { registerConfigNode } from '../../../editor/dialog';
import { onPress, withoutEnvReferences, type Form } from '../../../editor/form';
import { labelsOf, type EditorNode, type Values } from '../../../editor/red';
import { get, post } from '../../../editor/requests';
import { formatAddress } from '../../../lcd/address';
import { CHIP_NAMES, type ChipName } from '../../../lcd/hardware';
import { displayFields } from '../../../lcd/settings';
import { WIRING_NAMES } from '../../../lcd/wiring';
import type { FoundDisplays } from '../../../api/displays';
import { offerModules, parseSome, settingsFrom } from './modules';
import { pinsWidget } from './pins';

const t = labelsOf('lcd1602-display');

function label(this: EditorNode): string {
  if (this.name) return this.name;
  const settings = settingsFrom({ chip: this.chip, size: this.size, address: this.address });
  if (!settings) return t('node.label');
  if (settings.chip === 'gpio') return t('node.on-gpio', { size: settings.size });
  return t('node.described', { size: settings.size, address: formatAddress(settings.address) });
}

/**
 * Throws unless `values` suit the chip that is chosen in `all`. A chip from an environment variable is unknown here, so
 * then they need only suit some chip.
 */
function checkWithChip(all: Values, values: Values): void {
  const { chip } = all;
  // A chip that ignores the setting is no candidate, as it would let any value pass.
  const candidates = CHIP_NAMES.filter((each) => each !== 'aip31068' && (each !== 'gpio' || 'pins' in values));
  if (!('chip' in all) && candidates.some((each) => settingsFrom({ ...values, chip: each }))) return;
  // An invalid chip is skipped here, so that its error is shown only under its own input.
  if (settingsFrom({ chip })) parseSome({ ...values, chip });
}

const isCustom = ({ wiring }: Values): boolean => /^\s*custom\s*$/i.test(String(wiring));

// An address that is stored as a number is decimal. Shown as the text "39", it could be read as hexadecimal.
const inHex = (raw: unknown): unknown => (typeof raw === 'number' ? formatAddress(raw) : raw);

/** Throws where a `needed` setting comes from the environment: a guess could write to a device that nobody chose. */
function knownValues(form: Form, needed: string[]): Values {
  const values = form.values();
  if (needed.some((key) => isEnvReference(values[key]))) throw new Error(t('node.from-variable'));
  return withoutEnvReferences(values);
}

async function findDisplays(form: Form): Promise<(Node | string)[]> {
  const values = knownValues(form, ['bus']);
  const query = { bus: `${displayFields.bus.parse(values.bus)}`, source: displayFields.source.parse(values.source) };
  const { addresses, simulated } = await get<FoundDisplays>('displays', query);
  if (addresses.length === 0) return [t(simulated ? 'find.simulated' : 'find.none')];
  const choices = addresses.map((address) => {
    const button = element('button', { type: 'button', class: 'red-ui-button red-ui-button-small' }, address);
    button.addEventListener('click', () => form.set('address', address));
    return button;
  });
  const mayBeAdafruit = addresses.includes('0x20') && settingsFrom({ chip: values.chip })?.chip === 'pcf8574';
  return [t('find.found'), ...choices, ...(mayBeAdafruit ? [element('div', {}, t('find.adafruit'))] : [])];
}

/** What to say after a test, for the chips that have no contrast screw. */
const TEST_RESULTS: Partial<Record<ChipName, string>> = { aip31068: 'test.shown-no-screw', gpio: 'test.sent-to-pins' };

async function showTestPattern(form: Form): Promise<string[]> {
  const values = knownValues(form, [
    'chip',
    'bus',
    'address',
    'wiring',
    'pins',
    'backlightChip',
    'backlightAddress',
    'source',
  ]);
  const { seconds, simulated } = await post<{ seconds: number; simulated: boolean }>('test-pattern', values);
  const shown = TEST_RESULTS[settingsFrom({ chip: values.chip })?.chip ?? 'pcf8574'] ?? 'test.shown';
  return [t(simulated ? 'test.simulated' : shown, { seconds })];
}

registerConfigNode('lcd1602-display', label, {
  fields: displayFields,
  rows: (row) => [
    row.labelled('module', 'cube', element('select', { id: 'thermopanel-module' })),
    row.short('address', 'map-marker', {
      after: [row.bareButton('find', 'search'), row.note('thermopanel-address-warning', 'alert'), row.result('find')],
    }),
    row.select('size', 'th', ['16x2', '20x4', '16x4', '20x2', '40x2', '8x2', '16x1', '16x1-linear']),
    row.select('rom', 'font', ['A00', 'A02']),
    row.button('test', 'adjust'),
    row.more(
      row.short('bus', 'random'),
      row.select('chip', 'microchip', CHIP_NAMES),
      row.select('backlightChip', 'lightbulb-o', ['', 'pca9633', 'sgm31323', 'sn3193', 'dfrobot-2d']),
      row.short('backlightAddress', 'map-marker'),
      row.select('wiring', 'sitemap', WIRING_NAMES),
      row.indented(element('div', { id: 'thermopanel-pins', role: 'group', 'aria-label': t('pins.group') })),
      row.short('pageSeconds', 'files-o'),
      row.short('refreshSeconds', 'refresh'),
      row.select('onClose', 'power-off', ['off', 'keep']),
      row.short('maxWriteBytes', 'usb'),
      row.select('source', 'plug', ['hardware', 'simulated']),
    ),
  ],
  others: { pins: { value: '' } },
  checks: {
    address: (values) => checkWithChip(values, { address: values.address }),
    wiring: (values) => !isCustom(values) && checkWithChip(values, { wiring: values.wiring }),
    pins: (values) => isCustom(values) && checkWithChip(values, { wiring: 'custom', pins: values.pins }),
    maxWriteBytes: (values) => checkWithChip(values, { maxWriteBytes: values.maxWriteBytes }),
  },
  spellings: { address: inHex, backlightAddress: inHex },
  prepare(form) {
    offerModules(form, t);
    form.addWidget('pins', pinsWidget(form, t));
    onPress('thermopanel-find', () => findDisplays(form));
    onPress('thermopanel-test', () => showTestPattern(form));
  },
});
