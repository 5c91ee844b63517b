/**
 * Lets a slow write that quicker ones have overtaken finish: while it runs again, one sandbox's other writes to the
 * tables that it uses wait. Reads, other tables and other sandboxes do not.
 */
export class WriteLock<Table> {
  private held: { readonly tables: readonly Table[]; readonly released: Promise<void> } | undefined;
  private queue: Promise<void> | undefined;

  /** What a write to these tables has to wait for, if anything. */
  blocking(tables: readonly Table[]): Promise<void> | undefined {
    const { held } = this;
    return held && tables.some((table) => held.tables.includes(table)) ? held.released : undefined;
  }

  /** Resolves, after those that asked earlier, to a function that releases it and may be called again. */
  async acquire(tables: readonly Table[]): Promise<() => void> {
    const earlier = this.queue;
    let resolve = (): void => {};
    const released = new Promise<void>((settle) => {
      resolve = settle;
    });
    this.queue = released;
    await earlier;
    const held = { tables, released };
    this.held = held;
    return (): void => {
      if (this.held === held) this.held = undefined;
      resolve();
    };
  }
}
