// The list of modules by the names on their boxes. It stores nothing itself: it fills in the chip's settings.
import { isBlank, isEnvReference } from '../../../common/fields';
import { byId, element, setText } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import type { Translate, Values } from '../../../editor/red';
import { AIP31068_ADDRESS, CHIP_ADDRESSES, formatAddress } from '../../../lcd/address';
import { BACKLIGHTS, type BacklightName, type ChipName } from '../../../lcd/hardware';
import { parseDisplaySettings, type DisplaySettings } from '../../../lcd/settings';
import { WIRINGS } from '../../../lcd/wiring';

const MODULES: Record<string, { chip: ChipName; backlightChip?: BacklightName; backlightAddress?: string }> = {
  backpack: { chip: 'pcf8574' },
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

/** From these values alone. Undefined where one is wrong, or comes from the environment. */
export function settingsFrom(values: Values): DisplaySettings | undefined {
  try {
    return parseDisplaySettings(values);
  } catch {
    return undefined;
  }
}

function identityOf({ chip, backlightChip, backlightAddress }: Values): string | undefined {
  const settings = settingsFrom({ chip, backlightChip, backlightAddress });
  return settings && `${settings.chip} ${settings.backlightChip} ${settings.backlightAddress}`;
}

/** Silently, since settings that are half changed would draw complaints. */
function fill(form: Form, key: string, value: string): void {
  const input = form.input(key);
  if (input) input.value = value;
}

/** Another chip has other wirings and another usual address. An address that the person chose stays if it fits. */
function followChip(form: Form, lastChip: unknown): void {
  const { chip, address, wiring } = form.values();
  const fitting = settingsFrom({ chip, address })?.address;
  const isChosen = fitting !== undefined && fitting !== settingsFrom({ chip: lastChip })?.address;
  if (!isChosen && !isEnvReference(address)) fill(form, 'address', '');
  if (!isEnvReference(wiring)) fill(form, 'wiring', 'common');
}

function showWhatApplies(form: Form, t: Translate): void {
  const { chip: rawChip, backlightChip: rawBacklight, address } = form.values();
  const chip = settingsFrom({ chip: rawChip })?.chip;
  const backlightChip = settingsFrom({ chip: 'aip31068', backlightChip: rawBacklight })?.backlightChip;
  const isNative = chip === 'aip31068';
  byId('thermopanel-find').hidden = byId('thermopanel-find-result').hidden = isNative;
  form.row('wiring').hidden = isNative;
  form.row('backlightChip').hidden = chip !== undefined && !isNative;
  form.row('backlightAddress').hidden = (chip !== undefined && !isNative) || isBlank(rawBacklight);
  const suggest = (key: string, usual: number | undefined): void =>
    form.input(key)?.setAttribute('placeholder', usual === undefined ? '' : formatAddress(usual));
  suggest('address', chip && CHIP_ADDRESSES[chip].usual);
  suggest('backlightAddress', backlightChip && BACKLIGHTS[backlightChip].address);

  for (const option of byId<HTMLSelectElement>('node-config-input-wiring').options) {
    const fits = !chip || isNative || option.value in WIRINGS[chip] || option.value === 'custom';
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
