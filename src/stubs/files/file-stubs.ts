import { StubIndex } from '../matching/stub-index.js';
import { type RankedStub, rank, type Stub } from '../stub.js';

/** One version of the folder's stubs, which all sandboxes share. A reload makes another. */
export interface FileStubs {
  /** In the files' order. Their `order` is negative, so that added stubs are always newer. */
  readonly byId: ReadonlyMap<string, RankedStub>;
  readonly index: Pick<StubIndex, 'candidates'>;
  readonly byScenario: ReadonlyMap<string, readonly Stub[]>;
}

export function fileStubs(stubs: readonly Stub[]): FileStubs {
  const byId = new Map(stubs.map((stub, position) => [stub.id, rank(stub, position - stubs.length)]));
  const index = new StubIndex();
  const byScenario = new Map<string, Stub[]>();
  for (const ranked of byId.values()) {
    index.add(ranked);
    const { scenarioName } = ranked.stub.mapping;
    if (scenarioName === undefined) continue;
    const members = byScenario.get(scenarioName) ?? [];
    members.push(ranked.stub);
    byScenario.set(scenarioName, members);
  }
  return { byId, index, byScenario };
}
