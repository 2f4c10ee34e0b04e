// The list of modules by the names on their boxes. It stores nothing itself: it fills in the chip's settings.
import { isBlank, isEnvReference } from '../../../common/fields';
import { byId, element, setText } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import type { Translate, Values } from '../../../editor/red';
import { AIP31068_ADDRESS, CHIP_ADDRESSES, formatAddress } from '../../../lcd/address';
import { BACKLIGHTS, type BacklightName, type ChipName } from '../../../lcd/hardware';
import { displayFields, parseDisplaySettings, type DisplaySettings } from '../../../lcd/settings';
import { WIRINGS } from '../../../lcd/wiring';

const MODULES: Record<string, { chip: ChipName; backlightChip?: BacklightName; backlightAddress?: string }> = {
  backpack: { chip: 'pcf8574' },
  'no-backpack': { chip: 'gpio' },
  'adafruit-backpack': { chip: 'mcp23008' },
  'adafruit-plate': { chip: 'mcp23017' },
  grove: { chip: 'aip31068' },
  'grove-rgb': { chip: 'aip31068', backlightChip: 'pca9633' },
  'grove-rgb-5': { chip: 'aip31068', backlightChip: 'sgm31323' },
  'waveshare-rgb': { chip: 'aip31068', backlightChip: 'pca9633', backlightAddress: '0x60' },
  waveshare: { chip: 'aip31068', backlightChip: 'sn3193' },
  'dfrobot-rgb-2': { chip: 'aip31068', backlightChip: 'dfrobot-2d' },
};
const OTHER = 'other';

/** Parses these values, with defaults for the rest. The chip `gpio` has no default pins, so the usual ones stand in. */
export function parseSome(values: Values): DisplaySettings {
  const needsPins = displayFields.chip.parse(values.chip) === 'gpio' && !('wiring' in values);
  return parseDisplaySettings(needsPins ? { ...values, wiring: 'custom', pins: WIRINGS.gpio.common } : values);
}

/** As `parseSome`, but undefined where a value is wrong, or comes from the environment. */
export function settingsFrom(values: Values): DisplaySettings | undefined {
  try {
    return parseSome(values);
  } catch {
    return undefined;
  }
}

function identityOf({ chip, backlightChip, backlightAddress }: Values): string | undefined {
  const settings = settingsFrom({ chip, backlightChip, backlightAddress });
  return settings && `${settings.chip} ${settings.backlightChip} ${settings.backlightAddress}`;
}

/** Sets an input with no change event, since settings that are half changed would draw complaints. */
function fill(form: Form, key: string, value: string): void {
  const input = form.input(key);
  if (input) input.value = value;
}

/** Another chip has other wirings and another usual address. An address that the person chose stays if it fits. */
function followChip(form: Form, lastChip: unknown): void {
  const { chip, address, wiring } = form.values();
  const fitting = settingsFrom({ chip, address })?.address;
  const isChosen = chip !== 'gpio' && fitting !== undefined && fitting !== settingsFrom({ chip: lastChip })?.address;
  if (!isChosen && !isEnvReference(address)) fill(form, 'address', '');
  if (!isEnvReference(wiring)) fill(form, 'wiring', chip === 'gpio' ? 'custom' : 'common');
}

function showWhatApplies(form: Form, t: Translate): void {
  const { chip: rawChip, backlightChip: rawBacklight, address, wiring } = form.values();
  const chip = settingsFrom({ chip: rawChip })?.chip;
  const backlightChip = settingsFrom({ chip: 'aip31068', backlightChip: rawBacklight })?.backlightChip;
  const isAip31068 = chip === 'aip31068';
  byId('thermopanel-find').hidden = byId('thermopanel-find-result').hidden = isAip31068;
  for (const key of ['address', 'bus', 'maxWriteBytes']) form.row(key).hidden = chip === 'gpio';
  form.row('wiring').hidden = isAip31068 || (chip === 'gpio' && wiring === 'custom');
  form.row('backlightChip').hidden = chip !== undefined && !isAip31068;
  form.row('backlightAddress').hidden = (chip !== undefined && !isAip31068) || isBlank(rawBacklight);
  const suggest = (key: string, usual: number | undefined): void =>
    form.input(key)?.setAttribute('placeholder', usual === undefined ? '' : formatAddress(usual));
  suggest('address', chip && chip !== 'gpio' ? CHIP_ADDRESSES[chip].usual : undefined);
  suggest('backlightAddress', backlightChip && BACKLIGHTS[backlightChip].address);

  for (const option of byId<HTMLSelectElement>('node-config-input-wiring').options) {
    const fits = !chip || isAip31068 || option.value === 'custom' || (chip !== 'gpio' && option.value in WIRINGS[chip]);
    option.hidden = option.disabled = !fits && !option.selected;
    if (option.value === 'common')
      setText(option, t(`wiring-option.${chip?.startsWith('mcp') ? 'adafruit' : 'common'}`));
  }
  const wouldLock = chip === 'pcf8574' && settingsFrom({ address })?.address === AIP31068_ADDRESS;
  setText(byId('thermopanel-address-warning'), wouldLock ? t('address.locks') : '');
}

export function offerModules(form: Form, t: Translate): void {
  const list = byId<HTMLSelectElement>('thermopanel-module');
  const other = element('option', { value: OTHER }, t(`module-option.${OTHER}`));
  list.append(
    ...Object.keys(MODULES).map((key) => element('option', { value: key }, t(`module-option.${key}`))),
    other,
  );
  let lastChip = form.input('chip')?.value;
  function chipChosen(): void {
    const chip = form.input('chip')?.value;
    if (chip !== lastChip) followChip(form, lastChip);
    lastChip = chip;
    form.changed();
  }
  form.input('chip')?.addEventListener('change', chipChosen);
  list.addEventListener('change', () => {
    const chosen = MODULES[list.value];
    if (!chosen) return;
    for (const key of ['chip', 'backlightChip', 'backlightAddress'] as const) fill(form, key, chosen[key] ?? '');
    chipChosen();
  });
  form.onChange(() => {
    const identity = identityOf(form.values());
    list.value = Object.entries(MODULES).find(([, each]) => identityOf(each) === identity)?.[0] ?? OTHER;
    other.hidden = list.value !== OTHER;
    showWhatApplies(form, t);
  });
}
