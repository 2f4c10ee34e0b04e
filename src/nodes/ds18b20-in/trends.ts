const TREND_LENGTH = 60;

/** The last values of one node's sensors, oldest first. Null marks a fault. */
export class Trends {
  private readonly sensors = new Map<string, (number | null)[]>();

  of(id: string): (number | null)[] {
    return this.sensors.get(id) ?? [];
  }

  forget(id: string): void {
    this.sensors.delete(id);
  }

  add(id: string, value: number | null): void {
    this.sensors.set(id, [...this.of(id), value].slice(-TREND_LENGTH));
  }
}
