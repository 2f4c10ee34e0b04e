// Which of its upstream probes an alert node watches, and which of them no alert node does.
import type { WatchReason } from '../api/alerts';
import { probeKey, type ProbeRef } from '../common/probe-ref';
import type { AlertOwner } from '../registry/alert-owner';
import type { Registry } from '../registry/registry';
import { noSensorSourceId } from '../registry/source';
import { Upstream } from '../registry/upstream';
import type { AlertMachine } from './machine';
import { slowPathMs, type ProbeAlert } from './probe-alert';

export const isWatched = (reason: WatchReason): boolean => reason !== 'ignored' && reason !== 'not-reached';

export class Coverage {
  constructor(
    private readonly machine: AlertMachine,
    private readonly upstream: Upstream,
    private readonly registry: Registry,
  ) {}

  /** Whether this node watches a probe, and why. That depends on no other alert node. */
  reasonFor(ref: ProbeRef): WatchReason {
    const { rules, alerts } = this.machine;
    // The "No sensor" stand-in is never `ignored`, as it may stand for a listed probe, and it has no readings.
    if (noSensorSourceId(ref)) return 'not-reached';
    if (rules.ignores(ref)) return 'ignored';
    const paths = this.upstream.pathsOf(ref);
    if (paths.length === 0) return 'not-reached';
    if (paths.some(({ getsEveryReading }) => getsEveryReading)) return 'direct';
    if (rules.rowFor(ref)) return 'listed';
    return alerts.ofProbe(ref).some((alert) => this.hasArrived(alert)) ? 'heard' : 'not-reached';
  }

  /** A flow may send a probe under further topics, such as its average. Those are watched only while they arrive. */
  watchesTopic(alert: ProbeAlert, probeName: string): boolean {
    if (this.hasArrived(alert)) return true;
    const { ref } = alert;
    const isOutdated =
      ref.topic !== probeName && this.machine.alerts.ofProbe(ref).some((each) => this.hasArrived(each));
    return !isOutdated && isWatched(this.reasonFor(ref));
  }

  /** The watched probes of the wired sources, under each topic that they arrive with, and the series. */
  watchedRefs(): ProbeRef[] {
    const { alerts } = this.machine;
    const probes = this.upstream.probes().filter(({ ref }) => isWatched(this.reasonFor(ref)));
    const asArriving = probes.flatMap(({ ref }) => {
      const fed = alerts.ofProbe(ref).filter(({ origin }) => origin === 'fed');
      return fed.length > 0 ? fed.map((alert) => alert.ref) : [ref];
    });
    const series = [...alerts].filter(({ origin, ref }) => origin === 'heard' && !this.upstream.status(ref));
    return [...asArriving, ...series.map(({ ref }) => ref)];
  }

  /**
   * The thermostats that are wired to a source or a probe that this node is wired to. One that is wired to no source, as
   * after a cut wire, is every alert node's: twice is better than never.
   */
  thermostatIds(): string[] {
    const { thermostats } = this.registry;
    if (thermostats.size === 0) return [];
    const keysOf = (upstream: Upstream): string[] => [
      ...upstream.wiredSources().map(({ nodeId }) => nodeId),
      ...upstream.probes().map(({ ref }) => probeKey(ref)),
    ];
    const own = new Set(keysOf(this.upstream));
    return [...thermostats.keys()].filter((nodeId) => {
      const keys = keysOf(new Upstream(this.registry, nodeId));
      return keys.length === 0 || keys.some((key) => own.has(key));
    });
  }

  /** A limit of another alert node that the probe is beyond, a raised one first. */
  breachElsewhere(ref: ProbeRef): ReturnType<AlertOwner['breachOf']> {
    const others = [...this.registry.alertOwners].filter(([nodeId]) => nodeId !== this.upstream.nodeId);
    const breaches = others.flatMap(([, owner]) => owner.breachOf(ref) ?? []);
    return breaches.find(({ isRaised }) => isRaised) ?? breaches[0];
  }

  anyoneWatches(ref: ProbeRef): boolean {
    // A node that is still loading counts as watching. Once it has loaded, every node reconciles and asks again.
    return [...this.registry.alertOwners.values()].some((owner) => !owner.isReady || owner.watches(ref));
  }

  /** The working probes that this node could be meant for, and whose readings have reached no alert node in time. */
  unreachedProbes(deployedAt: number): ProbeRef[] {
    return this.upstream
      .wiredSources()
      .filter(({ path }) => !path.getsEveryReading && path.outputs.includes(0))
      .flatMap(({ source }) => source.probes())
      .filter(({ ref, state, at }) => state === 'ok' && at >= deployedAt && this.reasonFor(ref) === 'not-reached')
      .filter(({ ref }) => !this.anyoneWatches(ref))
      .filter(({ ref, since }) => this.registry.hasPassed(Math.max(since, deployedAt) + slowPathMs(ref)))
      .map(({ ref }) => ref);
  }

  /** Whether a reading has come for this alert since the path was last edited. */
  private hasArrived({ ref, via }: ProbeAlert): boolean {
    return via === undefined || this.upstream.pathsOf(ref).some(({ digest }) => via.includes(digest));
  }
}
