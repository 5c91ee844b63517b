import path from 'node:path';
import { codeOf, MockError, messageOf } from '../../base/errors/mock-error.js';
import { endpointOf } from '../mapping.js';
import { slugOf } from '../snapshot.js';
import type { Stub, StubCompiler } from '../stub.js';
import { entryOf, fileOf, LOWEST_SAVED_ORDER, mappingKind, savedOrderOf, writeMappingFile } from './mapping-file.js';
import { type FolderChoice, hidesAnother, uppermost } from './profiles.js';
import type { Entry, StubFile } from './stub-file.js';
import { StubFiles } from './stub-files.js';

/** The mapping files, which the admin API and recordings also write. */
export class MappingFolder extends StubFiles<Stub> {
  private highestOrder = 0;

  constructor(choice: FolderChoice, compileStub: StubCompiler, publish: (stubs: readonly Stub[]) => void) {
    super(choice, mappingKind(compileStub), publish);
  }

  /** Lets the next reload read the recorded files too. */
  wake(): void {
    this.dormant.clear();
  }

  /** The order of a stub that is added now: above `newest`, every saved one, and every one given before. */
  nextOrder(newest: number): number {
    this.highestOrder = Math.max(newest + 1, this.highestOrder + 1, Date.now(), LOWEST_SAVED_ORDER);
    return this.highestOrder;
  }

  /** Writes each stub over the mapping with its id, or to a new file. One with no entry in `orders` keeps its rank. */
  save(stubs: readonly Stub[], orders: ReadonlyMap<string, number>): Promise<void> {
    return this.inTurn(async () => {
      const unplaced = new Map(stubs.map((stub) => [stub.id, stub]));
      await this.rewrite(new Set(unplaced.keys()), (id, old) => {
        const stub = unplaced.get(id);
        unplaced.delete(id);
        return stub ? [entryOf(stub, orders.get(id) ?? savedOrderOf(old.json))] : [];
      });
      for (const stub of unplaced.values()) await this.write(this.newFileFor(stub), fileOf(stub, orders.get(stub.id)));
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

  /** Saved stubs are newer than the others, as they were when they were added. A profile's own files still come last. */
  protected override arrange(stubs: Stub[]): Stub[] {
    const orders = new Map<string, number>();
    const inFolder = new Set<string>();
    const profile = uppermost(this.choice, '');
    for (const [name, { inService }] of this.files) {
      const isProfileOnly = profile !== '' && name.startsWith(profile) && !hidesAnother(this.choice, name);
      for (const entry of inService?.entries ?? []) {
        const order = savedOrderOf(entry.json) ?? 0;
        orders.set(this.idOf(entry), order);
        this.highestOrder = Math.max(this.highestOrder, order);
        if (!isProfileOnly) inFolder.add(this.idOf(entry));
      }
    }
    const layerOf = ({ id }: Stub): number => (inFolder.has(id) ? 0 : 1);
    const orderOf = ({ id }: Stub): number => orders.get(id) ?? 0;
    return stubs.sort((one, other) => layerOf(one) - layerOf(other) || orderOf(one) - orderOf(other));
  }

  private newFileFor({ id, mapping }: Stub): string {
    return uppermost(this.choice, `mappings/${slugOf(mapping.name ?? endpointOf(mapping.request))}-${id}.json`);
  }

  /** Reads first, so that an edit that the watcher has not reported yet is not written over. */
  private async rewrite(
    ids: ReadonlySet<string>,
    replace: (id: string, old: Entry<Stub>) => Entry<Stub>[],
  ): Promise<void> {
    await this.read();
    const isMeant = (entry: Entry<Stub>): boolean => ids.has(this.idOf(entry));
    for (const [name, { inService, faults }] of [...this.files]) {
      if (!inService?.entries.some(isMeant)) continue;
      if (faults[0]) throw new MockError(`${name} is left as it is until it is mended. ${faults[0].message}`, 409);
      const entries = inService.entries.flatMap((entry) =>
        isMeant(entry) ? replace(this.idOf(entry), entry) : [entry],
      );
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
