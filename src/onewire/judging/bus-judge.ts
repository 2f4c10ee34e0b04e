import { Judge } from './judge';
import type { Sample } from './sample';

/** The judges of one bus's sensors. They share a line, so where one stops answering, the others may miss a command. */
export class BusJudge {
  private readonly judges = new Map<string, Judge>();
  private readonly silent = new Set<string>();

  of(id: string): Judge {
    const judge = this.judges.get(id) ?? new Judge();
    this.judges.set(id, judge);
    return judge;
  }

  /** The sensors that are on the bus now. One that has left may come back with its old value. */
  listed(ids: readonly string[]): void {
    for (const [id, judge] of this.judges) if (!ids.includes(id)) judge.freshness.failed({ state: 'missing' });
    for (const id of ids) this.of(id);
  }

  /** As `Judge.verdictOn`. A sensor that stays silent doesn't slow the others down again. */
  verdictOn(id: string, sample: Sample, waitedMs: number, now: number): Sample | undefined {
    if (sample.state !== 'no-response' && sample.state !== 'shorted') {
      this.silent.delete(id);
    } else if (!this.silent.has(id)) {
      this.silent.add(id);
      for (const judge of this.judges.values()) judge.freshness.neighbourFailed();
    }
    return this.of(id).verdictOn(sample, waitedMs, now);
  }
}
