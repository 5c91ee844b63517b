import path from 'node:path';
import { codeOf, MockError, messageOf } from '../../base/errors/mock-error.js';
import { endpointOf } from '../mapping.js';
import { slugOf } from '../snapshot.js';
import type { Stub, StubCompiler } from '../stub.js';
import { entryOf, fileOf, mappingKind, writeMappingFile } from './mapping-file.js';
import { type FolderChoice, hidesAnother, uppermost } from './profiles.js';
import type { Entry, StubFile } from './stub-file.js';
import { StubFiles } from './stub-files.js';

/** The mapping files, which the admin API and recordings also write. */
export class MappingFolder extends StubFiles<Stub> {
  constructor(choice: FolderChoice, compileStub: StubCompiler, publish: (stubs: readonly Stub[]) => void) {
    super(choice, mappingKind(compileStub), publish);
  }

  /** Lets the next reload read the recorded files too. */
  wake(): void {
    this.dormant.clear();
  }

  /** Writes each stub over the mapping with its id, or to a new file. */
  save(stubs: readonly Stub[]): Promise<void> {
    return this.inTurn(async () => {
      const unplaced = new Map(stubs.map((stub) => [stub.id, stub]));
      await this.rewrite(new Set(unplaced.keys()), (id) => {
        const stub = unplaced.get(id);
        unplaced.delete(id);
        return stub ? [entryOf(stub)] : [];
      });
      for (const stub of unplaced.values()) await this.write(this.newFileFor(stub), fileOf(stub));
    });
  }

  /** For `--record-mappings`. Serving the stub at once would stop the requests from reaching the real server. */
  saveDormant(stub: Stub): Promise<void> {
    const name = this.newFileFor(stub);
    this.dormant.add(name);
    return this.inTurn(() => writeMappingFile(path.join(this.choice.rootDir, name), fileOf(stub), false));
  }

  delete(ids: readonly string[]): Promise<void> {
    return this.inTurn(() => this.rewrite(new Set(ids), () => []));
  }

  private newFileFor({ id, mapping }: Stub): string {
    return uppermost(this.choice, `mappings/${slugOf(mapping.name ?? endpointOf(mapping.request))}-${id}.json`);
  }

  /** Reads first, so that an edit that the watcher has not reported yet is not written over. */
  private async rewrite(ids: ReadonlySet<string>, replace: (id: string) => Entry<Stub>[]): Promise<void> {
    await this.read();
    const isMeant = (entry: Entry<Stub>): boolean => ids.has(this.idOf(entry));
    for (const [name, { inService, faults }] of [...this.files]) {
      if (!inService?.entries.some(isMeant)) continue;
      if (faults[0]) throw new MockError(`${name} is left as it is until it is mended. ${faults[0].message}`, 409);
      const entries = inService.entries.flatMap((entry) => (isMeant(entry) ? replace(this.idOf(entry)) : [entry]));
      await this.write(name, { ...inService, entries });
    }
  }

  private async write(name: string, file: StubFile<Stub>): Promise<void> {
    try {
      await writeMappingFile(path.join(this.choice.rootDir, name), file, hidesAnother(this.choice, name));
    } catch (error) {
      throw new MockError(`${name} cannot be written (${codeOf(error) ?? messageOf(error)}).`);
    }
    this.files.set(name, { signature: undefined, inService: file, faults: [] });
  }
}
