import fs from 'node:fs';
import path from 'node:path';
import { codeOf, MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { listFiles, statOrNothing } from './list-files.js';
import { type FolderChoice, layersOf } from './profiles.js';
import { writeAtomically } from './write-atomically.js';

/** A path with its links resolved. Its last segments need not exist yet. */
function realPlace(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    const parent = path.dirname(file);
    return parent === file ? file : path.join(realPlace(parent), path.basename(file));
  }
}

/** Undefined for a name that leads outside the folder. */
function locate(folder: string, name: string): string | undefined {
  if (name.includes('\0') || name.length > 1000) return undefined;
  const file = realPlace(path.join(folder, name));
  return file.startsWith(realPlace(folder) + path.sep) ? file : undefined;
}

/** The `__files` folder, with a profile's over it. No name reaches outside them, by `..` or through a link. */
export class BodyFiles {
  /** The profile's comes first. */
  private readonly folders: readonly string[];

  constructor(choice: FolderChoice) {
    this.folders = layersOf(choice, '__files')
      .map((layer) => path.join(choice.rootDir, layer))
      .reverse();
  }

  names(): string[] {
    const names = this.folders.toReversed().flatMap((folder) => listFiles(folder).map(({ name }) => name));
    return [...new Set(names)].filter((name) => locate(this.folderOf(name), name) !== undefined);
  }

  find(name: string): Buffer | undefined {
    const folder = this.holderOf(name);
    const file = folder === undefined ? undefined : locate(folder, name);
    return file === undefined ? undefined : fs.readFileSync(file);
  }

  /** Throws a `MockError` with `status` when there is no such file. */
  read(name: string, status = 500): Buffer {
    const content = this.find(name);
    if (content) return content;
    this.demand(name, status);
    const hint = suggestion(name, this.names()).replace(/ The choices.*/s, '');
    throw new MockError(`there is no file "${name}" in __files.${hint}`, status);
  }

  async write(name: string, content: Buffer): Promise<void> {
    await writeAtomically(this.demand(name, 400), content).catch((error: unknown) => {
      throw new MockError(`__files/${name} cannot be written (${codeOf(error)}).`);
    });
  }

  remove(name: string): void {
    if (statOrNothing(this.demand(name, 400))?.isFile()) fs.rmSync(path.join(this.folderOf(name), name));
  }

  /** Where the file is, or would be written. Throws a `MockError` with `status` for a name that leads outside. */
  demand(name: string, status: number): string {
    const file = locate(this.folderOf(name), name);
    if (file === undefined) throw new MockError(`"${name}" is not inside __files.`, status);
    return file;
  }

  private holderOf(name: string): string | undefined {
    return this.folders.find((folder) => statOrNothing(path.join(folder, name))?.isFile());
  }

  private folderOf(name: string): string {
    return this.holderOf(name) ?? this.folders[0] ?? '';
  }
}
