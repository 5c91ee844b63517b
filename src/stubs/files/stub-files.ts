import path from 'node:path';
import { codeOf, messageOf } from '../../base/errors/mock-error.js';
import type { Problem } from '../../base/errors/problem.js';
import { readJsonFile } from '../../base/formats/text/read-file.js';
import { isYamlName } from '../../base/formats/yaml/read-yaml-file.js';
import { waitForReturn } from '../../data/sources/file-state.js';
import { stableId } from '../stable-id.js';
import { signatureOf } from './list-files.js';
import { type FolderChoice, findLayered, type LayeredFile, listLayered } from './profiles.js';
import {
  compileStubFile,
  type Entry,
  type Identified,
  isSound,
  problemsOf,
  type StubFile,
  type StubKind,
} from './stub-file.js';

export interface FileState<Stub> {
  /** Undefined when the file must be read again whatever its size and times say. */
  readonly signature: string | undefined;
  readonly inService: StubFile<Stub> | undefined;
  /** Why what the file holds now is not in service. */
  readonly faults: readonly Problem[];
}

const READ_AT_ONCE = 32;

function stubFilesIn(choice: FolderChoice, folder: string): LayeredFile[] {
  return listLayered(choice, folder).filter(({ name }) => /\.json$/i.test(name) || isYamlName(name));
}

/** False for a folder that cannot be read. */
export function hasStubFiles(choice: FolderChoice, folder: string): boolean {
  try {
    return stubFilesIn(choice, folder).length > 0;
  } catch {
    return false;
  }
}

function sameItems<Item>(one: readonly Item[], other: readonly Item[]): boolean {
  return one.length === other.length && one.every((item, position) => item === other[position]);
}

/** The JSON and YAML files of one kind of stub. Work on them takes turns, and each ends by telling `publish` the stubs. */
export class StubFiles<Stub extends Identified> {
  /** By their path from the root. */
  protected files: Map<string, FileState<Stub>> = new Map();
  /** Files that are not to be read yet. */
  protected readonly dormant: Set<string> = new Set();
  /** For an entry whose id another has taken, the same under a new id. */
  private readonly renumbered = new WeakMap<Entry<Stub>, Entry<Stub>>();
  private clashes: Problem[] = [];
  private current: readonly Stub[] = [];
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    protected readonly choice: FolderChoice,
    private readonly kind: StubKind<Stub>,
    private readonly publish: (stubs: readonly Stub[]) => void,
  ) {}

  get stubs(): readonly Stub[] {
    return this.current;
  }

  /** The file that holds each stub. */
  filesById(): Map<string, string> {
    const files = [...this.files];
    return new Map(
      files.flatMap(([name, { inService }]) => inService?.entries.map((one) => [this.idOf(one), name]) ?? []),
    );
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

  async idle(): Promise<void> {
    await this.queue;
  }

  /** The stubs of the files, oldest first. */
  protected arrange(stubs: Stub[]): Stub[] {
    return stubs;
  }

  protected idOf(entry: Entry<Stub>): string {
    return (this.renumbered.get(entry) ?? entry).stub?.id ?? '';
  }

  protected inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.queue.then(work).finally(() => this.assemble());
    this.queue = turn.catch(() => undefined);
    return turn;
  }

  protected async read(): Promise<string[]> {
    const listed = await this.list();
    const before = this.files;
    const files = new Map<string, FileState<Stub>>();
    for (let from = 0; from < listed.length; from += READ_AT_ONCE) {
      const batch = listed.slice(from, from + READ_AT_ONCE);
      const states = await Promise.all(batch.map(async (file) => [file.shownAs, await this.readFile(file)] as const));
      for (const [name, state] of states) files.set(name, state);
    }
    this.files = files;
    const entriesIn = (state: FileState<Stub> | undefined): readonly Entry<Stub>[] => state?.inService?.entries ?? [];
    const names = [...new Set([...before.keys(), ...files.keys()])];
    return names.filter((name) => !sameItems(entriesIn(before.get(name)), entriesIn(files.get(name))));
  }

  private async list(): Promise<LayeredFile[]> {
    const { folder, rootFile } = this.kind;
    const list = (): LayeredFile[] =>
      [
        ...(rootFile === undefined ? [] : findLayered(this.choice, rootFile)),
        ...stubFilesIn(this.choice, folder),
      ].filter(({ shownAs }) => !this.dormant.has(shownAs));
    const listed = list();
    const names = new Set(listed.map(({ shownAs }) => shownAs));
    if ([...this.files].every(([name, { inService }]) => names.has(name) || !inService?.entries.length)) return listed;
    await waitForReturn();
    return list();
  }

  private async readFile({ shownAs, stats }: LayeredFile): Promise<FileState<Stub>> {
    const known = this.files.get(shownAs);
    const signature = signatureOf(stats);
    if (signature !== undefined && known?.signature === signature) return known;
    const last = known?.inService;
    try {
      const place = path.join(this.choice.rootDir, shownAs);
      const content = isYamlName(shownAs)
        ? await (await import('./yaml-stubs.js')).readYamlStubs(place, shownAs, this.kind, !!last?.entries.length)
        : { value: await readJsonFile(place, shownAs), warnings: [] };
      const file = compileStubFile(content, shownAs, last, this.kind);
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
    this.current = this.arrange([...byId.values()]);
    if (!sameItems(before, this.current)) this.publish(this.current);
  }

  private renumber(entry: Entry<Stub>, rival: Stub): Entry<Stub> {
    const message = `${entry.origin}: the id ${rival.id} is already that of ${rival.origin}, so this stub is given another.`;
    this.clashes.push({ severity: 'warning', message });
    const { id: _id, uuid: _uuid, ...json } = entry.json;
    const id = stableId(`${entry.origin} ${entry.text} ${this.clashes.length}`);
    const other = this.renumbered.get(entry) ?? { ...entry, ...this.kind.compile(json, entry.origin, id) };
    this.renumbered.set(entry, other);
    return other;
  }
}
