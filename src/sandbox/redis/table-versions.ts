import { MockError } from '../../base/errors/mock-error.js';
import type { Folder } from '../../stubs/files/folder.js';
import type { Link } from './link.js';
import type { Peers } from './peers.js';
import { SWAP } from './scripts.js';

/** Each table's digest, and the stamp at which it came into service. A table that is edited and put back is new. */
type Tables = readonly (readonly [name: string, digest: string, since: number])[];

export interface Agreement {
  /** Grows with each edit. */
  readonly stamp: number;
  readonly tables: Tables;
  /** The day to which `asOf` moved their dates. */
  readonly day?: string;
}

type Digests = ReadonlyMap<string, string>;

/** After Redis has been away, how long the others get to come back before their silence counts. */
const GATHERING_MS = 3000;
const DISAGREEMENT_MS = 250;

function differing({ tables }: Agreement, mine: Digests): string[] {
  const theirs = new Map(tables.map(([name, digest]) => [name, digest]));
  return [...new Set([...theirs.keys(), ...mine.keys()])].filter((name) => theirs.get(name) !== mine.get(name));
}

function successor(last: Agreement | undefined, mine: Digests, day: string): Agreement {
  const stamp = Math.max(Date.now(), (last?.stamp ?? 0) + 1);
  const kept = new Map(last?.tables.map((table) => [table[0], table]));
  const tables = [...mine].map(([name, digest]) => {
    const old = kept.get(name);
    return old?.[1] === digest ? old : ([name, digest, stamp] as const);
  });
  return { stamp, tables, day };
}

/** For the scripts, which drop a table's rows when its number here changes. */
export function sinceJson({ tables }: Agreement): string {
  return JSON.stringify(Object.fromEntries(tables.map(([name, , since]) => [name, since])));
}

/**
 * Keeps this replica on the version of the tables that the others serve. An edit that a replica sees becomes the
 * version of all. One whose files merely differ waits, with a 503, for as long as another serves the agreed version.
 */
export class TableVersions {
  /** Undefined while there is something to settle: nothing may be answered before `settle`. */
  agreed: Agreement | undefined;
  /** Grows whenever a reload has dropped rows from this replica's sandboxes. */
  reloads = 0;
  private last: Agreement | undefined;
  private settling: Promise<Agreement> | undefined;
  private refusal: { readonly error: MockError; readonly until: number } | undefined;
  private mustRead = false;
  private mustTell = false;
  private doubts = 0;
  private isStarting = true;

  constructor(
    private readonly folder: Folder,
    private readonly link: Link,
    private readonly peers: Peers,
    private readonly key: string,
  ) {
    folder.data.onTablesReplaced(() => {
      this.reloads++;
      this.doubt();
    });
    folder.onStubsChanged(() => {
      this.mustTell = true;
      this.doubt();
    });
  }

  /** Makes the next request check with Redis. */
  doubt(): void {
    this.agreed = undefined;
    this.refusal = undefined;
    this.doubts++;
  }

  anotherSawEdit(): void {
    this.mustRead = true;
    this.doubt();
  }

  serves(stamp: number): boolean {
    return this.last?.stamp === stamp && differing(this.last, this.digests()).length === 0;
  }

  /** Like `settle`, but it asks Redis even when there is no doubt. */
  async confirm(): Promise<Agreement> {
    const agreement = await this.settle();
    if ((await this.link.send(this.key, ['GET', this.key])) === JSON.stringify(agreement)) return agreement;
    if (this.agreed === agreement) this.doubt();
    return this.settle();
  }

  settle(): Promise<Agreement> {
    if (this.agreed) return Promise.resolve(this.agreed);
    if (this.refusal && Date.now() < this.refusal.until) return Promise.reject(this.refusal.error);
    this.settling ??= this.settleDoubts().finally(() => {
      this.settling = undefined;
      this.isStarting = false;
    });
    return this.settling;
  }

  private async settleDoubts(): Promise<Agreement> {
    for (;;) {
      const { doubts } = this;
      if (this.mustRead) await this.readFiles();
      const agreement = await this.agree();
      if (agreement) this.last = agreement;
      if (this.mustTell) {
        this.mustTell = false;
        await this.peers.ask({ kind: 'edited' });
      }
      if (!agreement || doubts !== this.doubts) continue;
      this.agreed = agreement;
      return agreement;
    }
  }

  /** Undefined when it must be tried again. */
  private async agree(): Promise<Agreement | undefined> {
    const { data } = this.folder;
    const text = String((await this.link.send(this.key, ['GET', this.key])) ?? '');
    const held = text === '' ? undefined : (JSON.parse(text) as Agreement);
    if (held && differing(held, this.digests()).length === 0) return held;
    if (held && held.stamp !== this.last?.stamp) {
      // The day of replicas that have all stopped would make the data old again.
      if (held.day !== undefined && held.day !== data.startDay && (await this.isServed(held)))
        data.joinStartDay(held.day);
      await this.readFiles();
      if (differing(held, this.digests()).length === 0) return held;
      const sawEdit = this.last !== undefined && differing(this.last, this.digests()).length > 0;
      if (!sawEdit && (await this.isServed(held))) throw this.refuse(held);
    }
    const next = successor(held, this.digests(), data.startDay);
    const proposed = JSON.stringify(next);
    if ((await this.link.run(SWAP, [this.key], [text, proposed])) !== proposed) return undefined;
    this.mustTell = true;
    return next;
  }

  private async isServed({ stamp }: Agreement): Promise<boolean> {
    if (!this.isStarting && Date.now() - this.link.connectedAt < GATHERING_MS) return true;
    const { answers, areAll } = await this.peers.ask({ kind: 'serving', stamp });
    return !areAll || answers.includes(true);
  }

  private refuse(held: Agreement): MockError {
    const names = differing(held, this.digests()).map((name) => `"${name}"`);
    const cause = `This replica has another version of ${names.length > 1 ? 'the tables' : 'the table'} ${names.join(', ')}`;
    const fix = 'Give all replicas the same files, or this one a --state-prefix of its own.';
    const error = new MockError(`${cause} than the others on its --state. ${fix}`, 503);
    this.refusal = { error, until: Date.now() + DISAGREEMENT_MS };
    return error;
  }

  /** It does not wait for those who follow a reload, since they may be waiting for a sandbox. */
  private async readFiles(): Promise<void> {
    this.mustRead = false;
    this.folder.reload().catch(() => undefined);
    await Promise.all([this.folder.data.reload(), this.folder.mappings.reload()]);
  }

  private digests(): Digests {
    const { data } = this.folder;
    const versions = data.tables().map(({ name }) => [name, data.versionOf(name)] as const);
    return new Map(versions.filter((version): version is [string, string] => version[1] !== undefined));
  }
}
