import type { JsonValue } from '../base/formats/json/json.js';
import type { Ledger } from './ledger.js';

/**
 * A sandbox's JSON values of one kind, by key. Change them only inside `Sandbox.atomically`, and never change a value
 * in place. A value stays the same object until it is set again, so what is worked out from it can go in a `WeakMap`.
 */
export class Records<Value> {
  constructor(
    private readonly ledger: Ledger,
    private readonly kind: string,
    private readonly most: number,
  ) {}

  /** Oldest first. */
  get all(): ReadonlyMap<string, Value> {
    return this.ledger.records(this.kind) as ReadonlyMap<string, Value>;
  }

  get(key: string): Value | undefined {
    return this.all.get(key);
  }

  /** Past the bound, the oldest record goes. */
  set(key: string, value: Value): void {
    this.ledger.set(this.kind, key, value as JsonValue);
    if (this.all.size > this.most) this.delete(this.all.keys().next().value as string);
  }

  delete(key: string): void {
    this.ledger.set(this.kind, key, undefined);
  }

  clear(): void {
    for (const key of [...this.all.keys()]) this.delete(key);
  }
}
