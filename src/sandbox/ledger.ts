import type { JsonValue } from '../base/formats/json/json.js';
import type { DataService } from '../data/data-service.js';
import type { RowChange, Rows } from '../data/store/changes/rows.js';
import { sameState } from '../data/store/changes/table-changes.js';

export interface RecordChange {
  readonly kind: string;
  readonly key: string;
  /** Undefined where there is no such record. */
  readonly before: JsonValue | undefined;
  readonly after: JsonValue | undefined;
}

export type Change = RecordChange | RowChange;

/** What a transaction did that cannot be undone, and so waits until the transaction is kept. */
export type Effect = () => void;

export const isRowChange = (change: Change): change is RowChange => 'table' in change;

const NO_RECORDS: ReadonlyMap<string, JsonValue> = new Map();

/**
 * All that requests have changed in one sandbox, as rows and as JSON records by kind and key. Because every change
 * has that form, one mechanism undoes a transaction, copies a sandbox and keeps replicas alike.
 */
export class Ledger {
  readonly rows: Rows;
  /** Grows with each change of a record. */
  revision = 0;
  /** What transactions have changed since the storage last collected it. */
  changes: Change[] = [];
  effects: Effect[] = [];
  private readonly kinds = new Map<string, Map<string, JsonValue>>();
  private readonly watchers = new Map<string, (key: string) => void>();
  private depth = 0;

  constructor(data: Pick<DataService, 'openRows'>) {
    this.rows = data.openRows((changes) => {
      for (const change of changes) this.changes.push(change);
    });
  }

  get isInTransaction(): boolean {
    return this.depth > 0;
  }

  /** Runs a transaction, and undoes it if it throws. */
  run<T>(work: () => T): T {
    const mark = this.changes.length;
    const effects = this.effects.length;
    this.depth++;
    try {
      return work();
    } catch (error) {
      this.undo(this.changes.splice(mark));
      this.effects.length = effects;
      throw error;
    } finally {
      this.depth--;
    }
  }

  /** Oldest first. */
  records(kind: string): ReadonlyMap<string, JsonValue> {
    return this.kinds.get(kind) ?? NO_RECORDS;
  }

  /** Calls `watcher` whenever a record of this kind changes, also by an undo, so that it can keep a cache right. */
  watch(kind: string, watcher: (key: string) => void): void {
    this.watchers.set(kind, watcher);
  }

  set(kind: string, key: string, after: JsonValue | undefined): void {
    const before = this.records(kind).get(key);
    if (before !== after) this.make([{ kind, key, before, after }]);
  }

  /** Applies changes as part of the running transaction. */
  make(changes: readonly Change[]): void {
    if (!this.isInTransaction) throw new Error('A sandbox changes only inside atomically().');
    this.apply(changes);
    for (const change of changes) this.changes.push(change);
  }

  /** Everything, as the changes that would make it from nothing. */
  contents(): Change[] {
    const records = [...this.kinds].flatMap(([kind, records]) =>
      [...records].map(([key, after]) => ({ kind, key, before: undefined, after })),
    );
    return [...records, ...this.rows.entries()];
  }

  /** Applies changes that belong to no transaction here, such as another replica's. */
  apply(changes: readonly Change[]): void {
    const rows = changes.filter(isRowChange);
    if (rows.length > 0) this.rows.apply(rows);
    for (const change of changes) if (!isRowChange(change)) this.put(change);
  }

  undo(changes: readonly Change[]): void {
    this.apply(inverse(changes));
  }

  private put({ kind, key, after }: RecordChange): void {
    const records = this.kinds.get(kind) ?? new Map<string, JsonValue>();
    this.kinds.set(kind, records);
    if (after === undefined) records.delete(key);
    else records.set(key, after);
    this.revision++;
    this.watchers.get(kind)?.(key);
  }
}

export function inverse(changes: readonly Change[]): Change[] {
  return changes.map((change) => ({ ...change, before: change.after, after: change.before }) as Change).reverse();
}

/** The changes that turn one ledger's contents into another's. Rows that are alike are left alone; records have an order. */
export function difference(from: readonly Change[], to: readonly Change[]): Change[] {
  const keyOf = ({ table, id }: RowChange): string => `${id} ${table}`;
  const leaving = new Map(from.filter(isRowChange).map((row) => [keyOf(row), row]));
  const coming = to.filter((change) => {
    if (!isRowChange(change)) return true;
    const held = leaving.get(keyOf(change));
    leaving.delete(keyOf(change));
    return !sameState(held?.after, change.after);
  });
  return [...inverse([...from.filter((change) => !isRowChange(change)), ...leaving.values()]), ...coming];
}
