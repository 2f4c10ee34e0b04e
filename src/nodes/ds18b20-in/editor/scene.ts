import type { FoundSensors } from '../../../api/sensors';
import type { Unit } from '../../../common/messages';
import { convert } from '../../../common/units';
import type { Translate } from '../../../editor/red';
import { temperatureText } from '../../../editor/temperature';
import type { SurveyedSensor } from '../../../onewire/survey';

/** What the rows of the dialog are shown against. */
export interface Scene {
  /** Undefined while nothing is known about the buses. */
  readonly found: FoundSensors | undefined;
  readonly unit: Unit;
  readonly sharesNames: boolean;
}

/** A part of a row that folds out. */
export interface Panel {
  readonly root: HTMLElement;
  show(scene: Scene, sensor: SurveyedSensor | undefined): void;
}

export const isFaulty = ({ state }: SurveyedSensor): boolean => state !== 'ok' && state !== null;

export function readingText({ celsius, state }: SurveyedSensor, unit: Unit, t: Translate, offset = 0): string {
  return celsius === null
    ? t(`state.${state ?? 'waiting'}`)
    : temperatureText(convert(celsius, unit, offset).value, unit);
}
