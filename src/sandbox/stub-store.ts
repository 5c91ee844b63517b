import { errorAt } from '../problems/mock-error.js';
import type { MockRequest } from '../stubs/mock-request.js';
import { byRank, type RankedStub, type Stub } from '../stubs/stub.js';
import { StubIndex } from '../stubs/stub-index.js';
import { Scenarios } from './scenarios.js';

const DEFAULT_PRIORITY = 5;

/** Removals leave empty branches in the index, so it is built anew after this many. */
const REMOVALS_PER_REBUILD = 10_000;

/** The stubs in service. Those from files have a negative order, so that added ones are always newer. */
export class StubStore {
  readonly scenarios: Scenarios = new Scenarios();
  /** Grows with each change. */
  revision = 0;
  private readonly ranked = new Map<string, RankedStub>();
  private index = new StubIndex();
  private fromFiles: ReadonlySet<Stub> = new Set();
  private added = 0;
  private removed = 0;

  get size(): number {
    return this.ranked.size;
  }

  get(id: string): Stub | undefined {
    return this.ranked.get(id)?.stub;
  }

  /** Best first. */
  all(): Stub[] {
    return [...this.ranked.values()].sort(byRank).map(({ stub }) => stub);
  }

  /** The best stub that matches, among those that rank below `after`. A request over a limit is a `MockError`. */
  match(request: MockRequest, after?: RankedStub): RankedStub | undefined {
    for (const ranked of this.index.candidates(request.received.url, request.path)) {
      if (after && byRank(ranked, after) <= 0) continue;
      const { mapping, pattern, origin } = ranked.stub;
      try {
        if (this.scenarios.allows(mapping) && pattern.matches(request)) return ranked;
      } catch (error) {
        throw errorAt(`${origin}: request`, error);
      }
    }
    return undefined;
  }

  /** Makes it the newest stub. */
  add(stub: Stub): void {
    this.set(stub, ++this.added);
  }

  /** Puts it in the place of the stub with its id. */
  replace(stub: Stub): void {
    this.set(stub, this.ranked.get(stub.id)?.order ?? ++this.added);
  }

  remove(id: string): void {
    const ranked = this.ranked.get(id);
    if (!ranked) return;
    this.ranked.delete(id);
    this.index.remove(ranked);
    this.scenarios.leave(ranked.stub.mapping);
    this.revision++;
    if (++this.removed % REMOVALS_PER_REBUILD > 0) return;
    this.index = new StubIndex();
    for (const other of this.ranked.values()) this.index.add(other);
  }

  /** Applies what changed in the files. An admin's edit or deletion of a stub holds until that stub changes there. */
  setFileStubs(stubs: readonly Stub[]): void {
    const before = this.fromFiles;
    this.fromFiles = new Set(stubs);
    for (const [position, stub] of stubs.entries()) {
      const current = this.ranked.get(stub.id);
      const order = current && current.order > 0 ? current.order : position - stubs.length;
      if (!before.has(stub)) this.set(stub, order);
      else if (current && current.order !== order) this.set(current.stub, order);
    }
    // Removing last keeps the state of a scenario whose stubs were all edited.
    const ids = new Set(stubs.map(({ id }) => id));
    for (const stub of before) {
      const current = this.ranked.get(stub.id);
      if (current && !ids.has(stub.id) && (current.order < 0 || current.stub === stub)) this.remove(stub.id);
    }
  }

  /** Leaves the stubs of the files, as they are written there. */
  reset(): void {
    const stubs = [...this.fromFiles];
    for (const id of [...this.ranked.keys()]) this.remove(id);
    this.fromFiles = new Set();
    this.setFileStubs(stubs);
  }

  private set(stub: Stub, order: number): void {
    this.scenarios.join(stub.mapping);
    this.remove(stub.id);
    const ranked = { stub, order, priority: stub.mapping.priority ?? DEFAULT_PRIORITY };
    this.ranked.set(stub.id, ranked);
    this.index.add(ranked);
    this.revision++;
  }
}
