// What the other sensor nodes say about a probe, by the runtime's own rule.
import { placeOf, sensorNodes } from '../../../editor/flows';
import { withoutEnvReferences } from '../../../editor/form';
import type { EditorNode, Values } from '../../../editor/red';
import { checkableRows } from '../../../editor/rows';
import type { Unit } from '../../../common/messages';
import { parseSensorSettings, type ListedSensor } from '../../../onewire/settings';
import { borrowRow, type Lender } from '../shared-rows';

export interface Loan {
  readonly row: ListedSensor;
  readonly from: string;
}

/** None for settings that the runtime would refuse. */
function asLender(label: string, values: Values): Lender[] {
  const { sensors, unit } = withoutEnvReferences(values);
  try {
    return [{ label, settings: parseSensorSettings({ sensors: checkableRows(sensors, 'id'), unit }) }];
  } catch {
    return [];
  }
}

export class Lenders {
  private readonly all: Lender[];

  constructor(own: EditorNode) {
    this.all = sensorNodes().flatMap((node) => (node.id === own.id ? [] : asLender(placeOf(node), node)));
  }

  loanOf(id: string, unit: Unit): Loan | undefined {
    const settings = parseSensorSettings({ unit });
    return this.all.flatMap((lender) => {
      const { row } = borrowRow(id, settings, [lender]);
      return row ? { row, from: lender.label } : [];
    })[0];
  }

  /** The first node that contradicts the one that is followed: `ownRow`'s, where there is one. */
  dissenter(id: string, unit: Unit, ownRow?: Values): string | undefined {
    const settings = parseSensorSettings({ unit });
    const lenders = [...asLender('', { sensors: ownRow ? [ownRow] : [], unit }), ...this.all];
    return lenders.find((_, index) => borrowRow(id, settings, lenders.slice(0, index + 1)).warning)?.label;
  }
}
