// The one writer of one display: it renders the content when that changes, and keeps the glass in step.
import { Timer, type Clock } from '../common/clock';
import { asProblem, type Problem } from '../common/problem';
import { CLOCK_HELD_LOW } from './bus/diagnosis';
import { Content } from './content/content';
import { darkFrame, type Frame } from './frame';
import { Link, type DisplayPort } from './link';
import { render } from './render';
import type { DisplaySettings } from './settings';
import { testPattern } from './test-pattern';

/** How often a display is asked whether it is there and has kept its power. */
const CHECK_MS = 2000;
const RETRY_MS = 1000;

export type Painted = (problem: Problem | undefined) => void;

/**
 * Changes go into `content` at once, and the glass follows as fast as the wire
 * allows: whatever arrives during a write shares the next frame.
 */
export class Display {
  readonly content: Content;
  /** The newest frame, which is on the glass unless there is a problem. */
  frame: Frame | undefined;
  /** Each is called after every attempt to reach the display. */
  readonly watchers = new Set<Painted>();
  private readonly link: Link;
  private readonly timer: Timer;
  private waiting: Painted[] = [];
  private pattern: { settings: DisplaySettings; until: number } | undefined;
  private isDue = false;
  private working: Promise<void> | undefined;
  private isClosing = false;
  private hasContent: boolean;
  /** When `frame` is next out of date. Until then a check needs no rendering. */
  private renderAt = 0;
  private checkAt = 0;
  private refreshAt: number;

  /** `predecessor` resolves once the former writer of this display has closed. */
  constructor(
    readonly settings: DisplaySettings,
    port: DisplayPort,
    private readonly clock: Clock,
    private readonly predecessor?: Promise<void>,
  ) {
    this.content = new Content(settings.geometry);
    this.link = new Link(port, clock);
    this.timer = new Timer(clock, () => this.wake());
    // With onClose "keep", what an earlier run left on the glass stays until there is something new.
    this.hasContent = settings.onClose === 'off';
    this.refreshAt = this.nextRefresh();
    this.timer.set(clock.now());
  }

  get problem(): Problem | undefined {
    return this.link.problem;
  }

  /** The settings that `frame` was made for. */
  get activeSettings(): DisplaySettings {
    return this.pattern?.settings ?? this.settings;
  }

  /** Call after changing `content`. `painted` follows once that change, or a newer one, is on the glass or can't be. */
  contentChanged(painted?: Painted): void {
    this.hasContent = true;
    this.renderAt = 0;
    if (painted) this.waiting.push(painted);
    this.wake();
  }

  /** `settings` may differ from the display's own, as a person is trying them out. */
  showTestPattern(settings: DisplaySettings, durationMs: number, painted: Painted): void {
    this.pattern = { settings, until: this.clock.now() + durationMs };
    this.checkAt = 0;
    this.contentChanged(painted);
  }

  endTestPattern(): void {
    this.pattern = undefined;
    this.renderAt = 0;
    this.wake();
  }

  /** Finishes what is waiting, then leaves the glass as the settings say. */
  async close(): Promise<void> {
    this.isClosing = true;
    this.timer.clear();
    await this.predecessor;
    await this.working;
    // With the clock line held low, a last frame would only keep a deploy waiting.
    if ((this.settings.onClose === 'off' || this.pattern) && this.problem?.code !== CLOCK_HELD_LOW) {
      // Nothing will repair this frame, so it is sent whole.
      this.link.distrust();
      await this.link.sync(darkFrame(this.settings.geometry), this.settings, true);
    }
    await this.link.close();
  }

  private wake(): void {
    if (this.isClosing) return;
    this.isDue = true;
    this.working ??= this.work();
  }

  private async work(): Promise<void> {
    await this.predecessor;
    while (this.isDue) {
      this.isDue = false;
      const served = this.waiting;
      this.waiting = [];
      const problem = await this.updateGlass().then(() => this.problem, asProblem);
      for (const painted of served) painted(problem);
    }
    this.working = undefined;
  }

  private async updateGlass(): Promise<void> {
    const now = this.clock.now();
    if (now >= this.renderAt) this.renderAt = this.renderFrame(now);
    const { frame, activeSettings, link } = this;
    if (now >= this.refreshAt) {
      link.distrust();
      this.refreshAt = this.nextRefresh();
    }
    const isCheckDue = now >= this.checkAt;
    if (await link.sync(frame, activeSettings, isCheckDue)) {
      if (isCheckDue || link.problem) this.checkAt = this.clock.now() + (link.problem ? RETRY_MS : CHECK_MS);
      for (const watcher of this.watchers) watcher(link.problem);
    }
    if (!this.isClosing) this.timer.set(Math.min(this.renderAt, this.checkAt, this.refreshAt));
  }

  /** Returns when the frame will next change by itself. */
  private renderFrame(now: number): number {
    if (this.pattern && now < this.pattern.until) {
      this.frame = testPattern(this.pattern.settings.geometry);
      return this.pattern.until;
    }
    this.pattern = undefined;
    if (!this.hasContent) return Infinity;
    const { frame, changesAt } = render(this.content, this.settings, now, this.frame);
    this.frame = frame;
    return changesAt;
  }

  private nextRefresh(): number {
    return this.clock.now() + (this.settings.refreshSeconds * 1000 || Infinity);
  }
}
