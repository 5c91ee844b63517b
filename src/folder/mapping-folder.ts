import fs from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readJsonFile } from '../formats/text/read-file.js';
import { codeOf, MockError, messageOf } from '../problems/mock-error.js';
import type { Problem } from '../problems/problem.js';
import type { Settings } from '../settings/options.js';
import { endpointOf } from '../stubs/mapping.js';
import { slugOf } from '../stubs/snapshot.js';
import { stableId } from '../stubs/stable-id.js';
import type { Stub, StubCompiler } from '../stubs/stub.js';
import { RETURN_MS } from '../tables/file-state.js';
import { type ListedFile, listFiles } from './list-files.js';
import {
  compileMappingFile,
  type Entry,
  entryOf,
  fileText,
  isSound,
  type MappingFile,
  problemsOf,
} from './mapping-file.js';
import { writeAtomically } from './write-atomically.js';

interface FileState {
  /** Undefined when the file must be read again whatever its size and times say. */
  readonly signature: string | undefined;
  readonly inService: MappingFile | undefined;
  /** Why what the file holds now is not in service. */
  readonly faults: readonly Problem[];
}

/** File times are coarse, so a file this fresh could change again and still look the same. */
const SETTLED_MS = 100;
const READ_AT_ONCE = 32;

/** The `mappings` folder. Reads and writes take turns, and each ends by telling `publish` the stubs. */
export class MappingFolder {
  private readonly folder: string;
  private files = new Map<string, FileState>();
  /** Recorded by `--record-mappings`. Serving them at once would stop the requests from reaching the real server. */
  private readonly dormant = new Set<string>();
  /** For an entry whose id another has taken, the same under a new id. */
  private readonly renumbered = new WeakMap<Entry, Entry>();
  private clashes: Problem[] = [];
  private current: readonly Stub[] = [];
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    settings: Settings,
    private readonly compileStub: StubCompiler,
    private readonly publish: (stubs: readonly Stub[]) => void,
  ) {
    this.folder = path.join(settings.rootDir, 'mappings');
  }

  get stubs(): readonly Stub[] {
    return this.current;
  }

  problems(): Problem[] {
    const files = [...this.files.values()];
    return [
      ...files.flatMap(({ inService, faults }) => (faults.length > 0 || !inService ? faults : problemsOf(inService))),
      ...this.clashes,
    ];
  }

  /** Resolves to the files that changed, as the user knows them. */
  reload(): Promise<string[]> {
    return this.inTurn(() => this.read());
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
      for (const stub of unplaced.values())
        await this.write(fileNameOf(stub), { entries: [entryOf(stub)], wrapper: undefined });
    });
  }

  saveDormant(stub: Stub): Promise<void> {
    this.dormant.add(fileNameOf(stub));
    const text = fileText({ entries: [entryOf(stub)], wrapper: undefined });
    return this.inTurn(() => writeAtomically(path.join(this.folder, fileNameOf(stub)), text));
  }

  delete(ids: readonly string[]): Promise<void> {
    return this.inTurn(() => this.rewrite(new Set(ids), () => []));
  }

  async idle(): Promise<void> {
    await this.queue;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.queue.then(work).finally(() => this.assemble());
    this.queue = turn.catch(() => undefined);
    return turn;
  }

  private async list(): Promise<ListedFile[]> {
    const list = (): ListedFile[] =>
      listFiles(this.folder).filter(({ name }) => /\.json$/i.test(name) && !this.dormant.has(name));
    const listed = list();
    const names = new Set(listed.map(({ name }) => name));
    if ([...this.files].every(([name, { inService }]) => names.has(name) || !inService?.entries.length)) return listed;
    await sleep(RETURN_MS);
    return list();
  }

  private async read(): Promise<string[]> {
    const listed = await this.list();
    const before = this.files;
    const files = new Map<string, FileState>();
    for (let from = 0; from < listed.length; from += READ_AT_ONCE) {
      const batch = listed.slice(from, from + READ_AT_ONCE);
      const states = await Promise.all(batch.map(async (file) => [file.name, await this.readFile(file)] as const));
      for (const [name, state] of states) files.set(name, state);
    }
    this.files = files;
    const names = [...new Set([...before.keys(), ...files.keys()])];
    const entriesIn = (state: FileState | undefined): readonly Entry[] => state?.inService?.entries ?? [];
    return names
      .filter((name) => !sameItems(entriesIn(before.get(name)), entriesIn(files.get(name))))
      .map((name) => `mappings/${name}`);
  }

  private async readFile({ name, stats }: ListedFile): Promise<FileState> {
    const known = this.files.get(name);
    const seen = `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    if (known?.signature === seen) return known;
    const signature = Math.abs(Date.now() - stats.ctimeMs) > SETTLED_MS ? seen : undefined;
    const last = known?.inService;
    try {
      const content = await readJsonFile(path.join(this.folder, name), `mappings/${name}`);
      const file = compileMappingFile(content, `mappings/${name}`, last, this.compileStub);
      // A file that was never sound serves what it can.
      if (last && isSound(last) && !isSound(file)) return { signature, inService: last, faults: problemsOf(file) };
      return { signature, inService: file, faults: [] };
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return { signature: undefined, inService: undefined, faults: [] };
      // A file that could not be read may be readable next time with no change that shows.
      const faults = [{ severity: 'error', message: messageOf(error) } as const];
      return { signature: codeOf(error) === undefined ? signature : undefined, inService: last, faults };
    }
  }

  /** Reads first, so that an edit that the watcher has not reported yet is not written over. */
  private async rewrite(ids: ReadonlySet<string>, replace: (id: string) => Entry[]): Promise<void> {
    await this.read();
    const idOf = (entry: Entry): string => (this.renumbered.get(entry) ?? entry).stub?.id ?? '';
    for (const [name, { inService, faults }] of [...this.files]) {
      if (!inService?.entries.some((entry) => ids.has(idOf(entry)))) continue;
      if (faults[0])
        throw new MockError(`mappings/${name} is left as it is until it is mended. ${faults[0].message}`, 409);
      const entries = inService.entries.flatMap((entry) => (ids.has(idOf(entry)) ? replace(idOf(entry)) : [entry]));
      await this.write(name, { ...inService, entries });
    }
  }

  private async write(name: string, file: MappingFile): Promise<void> {
    const place = path.join(this.folder, name);
    try {
      await (file.entries.length > 0 ? writeAtomically(place, fileText(file)) : fs.rm(place, { force: true }));
    } catch (error) {
      throw new MockError(`mappings/${name} cannot be written (${codeOf(error) ?? messageOf(error)}).`);
    }
    this.files.set(name, { signature: undefined, inService: file, faults: [] });
  }

  private assemble(): void {
    const byId = new Map<string, Stub>();
    this.clashes = [];
    for (const entry of [...this.files.values()].flatMap(({ inService }) => inService?.entries ?? [])) {
      const rival = entry.stub && byId.get(entry.stub.id);
      if (!rival) this.renumbered.delete(entry);
      const { stub } = rival ? this.renumber(entry, rival) : entry;
      if (stub) byId.set(stub.id, stub);
    }
    const before = this.current;
    this.current = [...byId.values()];
    if (!sameItems(before, this.current)) this.publish(this.current);
  }

  private renumber(entry: Entry, rival: Stub): Entry {
    const message = `${entry.origin}: the id ${rival.id} is already that of ${rival.origin}, so this stub is given another.`;
    this.clashes.push({ severity: 'warning', message });
    const other = this.renumbered.get(entry) ?? {
      ...entry,
      ...this.compileStub(
        { ...entry.json, id: null, uuid: null },
        entry.origin,
        stableId(`${entry.origin} ${entry.text} ${this.clashes.length}`),
      ),
    };
    this.renumbered.set(entry, other);
    return other;
  }
}

function fileNameOf({ id, mapping }: Stub): string {
  return `${slugOf(mapping.name ?? endpointOf(mapping.request))}-${id}.json`;
}

function sameItems<Item>(one: readonly Item[], other: readonly Item[]): boolean {
  return one.length === other.length && one.every((item, position) => item === other[position]);
}
