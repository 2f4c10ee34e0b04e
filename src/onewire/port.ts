// The interface to 1-Wire, which the kernel's files and the simulator both implement.
import type { Problem } from '../common/problem';
import type { Sample } from './scratchpad';

export interface BusListing {
  readonly bus: number;
  /** Every device the kernel lists, thermometer or not. */
  readonly devices: readonly string[];
}

/** The listings of all buses together. */
export interface DeviceList {
  /** The bus of each thermometer that the kernel lists. */
  readonly busOf: ReadonlyMap<string, number>;
  /** The kernel lists devices that don't exist, as it does when the data line is stuck low. */
  readonly hasPhantoms: boolean;
  /** Why there is no thermometer at all. */
  readonly problem?: Problem;
}

export interface BulkStatus {
  readonly access: 'permitted' | 'denied' | 'absent';
  /** `unread`: some probe holds the result of an earlier bulk conversion, however old. */
  readonly results: 'none' | 'converting' | 'unread';
}

/**
 * The last four calls block a thread for as long as the wire takes.
 * Without `hasThread` they must use none of this process's, whatever that costs.
 */
export interface OneWirePort {
  /** No buses means that 1-Wire is off. */
  list(): Promise<BusListing[]>;
  bulkStatus(bus: number): Promise<BulkStatus>;
  /** Whether the bus's files are mounted read-only, so that no permission would help. Never rejects. */
  isReadOnly(bus: number): Promise<boolean>;
  triggerBulk(bus: number): Promise<void>;
  setResolution(id: string, bits: number): Promise<void>;
  /** Has the driver ask the probe for its resolution, and wait by that from now on. Null where it gives none. */
  recheckResolution(id: string, hasThread: boolean): Promise<number | null>;
  read(id: string, hasThread: boolean): Promise<Sample>;
}
