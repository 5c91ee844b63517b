import { END_OF_TIME } from '../base/formats/dates/iso-input.js';
import type { Ledger } from './ledger.js';

export const CLOCK_KIND = 'clock';

/** A type, not an interface, so that it is a JSON object to the compiler. */
type Setting = {
  /** The time of a frozen clock, or how far a running one is ahead of the real time. In milliseconds. */
  readonly ms: number;
  readonly frozen: boolean;
  /** The `--now` that it runs on from, if nobody has set it since. */
  readonly start?: number;
};

/** A sandbox's time. It is a record, so it is copied, reset and shared by replicas as the rest is. */
export class SandboxClock {
  /** `start` is the instant of `--now`. */
  constructor(
    private readonly ledger: Ledger,
    private readonly start: number | undefined,
  ) {}

  get isFrozen(): boolean {
    return this.setting?.frozen ?? false;
  }

  /** In milliseconds since 1970. */
  now(): number {
    const { setting } = this;
    if (!setting) return this.start ?? Date.now();
    return setting.frozen ? setting.ms : Math.min(Date.now() + setting.ms, END_OF_TIME);
  }

  /** Inside a transaction, as are the methods below. With `--now`, the clock starts at the sandbox's first. */
  begin(): void {
    const { start } = this;
    if (start !== undefined && !this.setting) this.keep({ ms: start - Date.now(), frozen: false, start });
  }

  set(now: number, frozen: boolean): void {
    this.keep({ ms: frozen ? now : now - Date.now(), frozen });
  }

  /** Redis outlives a restart, and what an earlier `--now` began must not. */
  private get setting(): Setting | undefined {
    const setting = this.ledger.records(CLOCK_KIND).get('') as Setting | undefined;
    return setting?.start === undefined || setting.start === this.start ? setting : undefined;
  }

  private keep(setting: Setting): void {
    this.ledger.set(CLOCK_KIND, '', setting);
  }
}
