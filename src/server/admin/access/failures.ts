import { MockError } from '../../../base/errors/mock-error.js';

const MOST_FAILURES = 10;
const WINDOW_MS = 60_000;
const MOST_ADDRESSES = 10_000;

export class TooManyFailures extends MockError {
  constructor(readonly seconds: number) {
    super(`Too many wrong passwords have come from this address. Try again in ${seconds} s.`, 429);
  }
}

/** Slows the guessing of passwords. */
export class Failures {
  /** The times of each address's failures. The address that failed last comes last. */
  private readonly times = new Map<string, number[]>();
  private readonly turns = new Map<string, Promise<unknown>>();

  /**
   * Runs `attempt`, which gives undefined for a failure, unless the address has failed too often. An address's attempts
   * take turns, or a thousand sent at once would all be tried before the first had failed.
   */
  attempt<T>(address: string, attempt: () => Promise<T | undefined>): Promise<T | undefined> {
    const result = (this.turns.get(address) ?? Promise.resolve()).then(async () => {
      const recent = (this.times.get(address) ?? []).filter((time) => time > Date.now() - WINDOW_MS);
      if (recent.length >= MOST_FAILURES)
        throw new TooManyFailures(Math.ceil((Math.min(...recent) + WINDOW_MS - Date.now()) / 1000));
      const value = await attempt();
      if (value === undefined) this.note(address, [...recent, Date.now()]);
      return value;
    });
    const end = (): void => {
      if (this.turns.get(address) === turn) this.turns.delete(address);
    };
    const turn: Promise<void> = result.then(end, end);
    this.turns.set(address, turn);
    return result;
  }

  private note(address: string, times: number[]): void {
    this.times.delete(address);
    this.times.set(address, times);
    const [oldest = address] = this.times.keys();
    if (this.times.size > MOST_ADDRESSES) this.times.delete(oldest);
  }
}
