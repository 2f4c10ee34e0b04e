import type { Sample } from '../judging/sample';

export interface BusListing {
  readonly bus: number;
  /** Every device the kernel lists, thermometer or not. */
  readonly devices: readonly string[];
}

export interface BulkStatus {
  readonly access: 'permitted' | 'denied' | 'absent';
  /** `unread`: some sensor holds the result of an earlier bulk conversion, however old. */
  readonly results: 'none' | 'converting' | 'unread';
}

/**
 * All that the package needs from 1-Wire. The last four calls block a thread for as long as the wire takes.
 * Without `hasThread` they must use none of this process's, whatever that costs.
 */
export interface OneWirePort {
  /** No buses means that 1-Wire is off. */
  list(): Promise<BusListing[]>;
  bulkStatus(bus: number): Promise<BulkStatus>;
  triggerBulk(bus: number): Promise<void>;
  setResolution(id: string, bits: number): Promise<void>;
  /** Has the driver ask the sensor for its resolution, and wait by that from now on. Null where it gives none. */
  recheckResolution(id: string, hasThread: boolean): Promise<number | null>;
  read(id: string, hasThread: boolean): Promise<Sample>;
}
