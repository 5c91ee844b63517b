import fs from 'node:fs';
import path from 'node:path';
import { codeOf, MockError } from '../problems/mock-error.js';
import { suggestion } from '../problems/nearest.js';
import { listFiles, statOrNothing } from './list-files.js';
import { writeAtomically } from './write-atomically.js';

/** The real place of a path, of which the last steps need not exist yet. */
function realPlace(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    const parent = path.dirname(file);
    return parent === file ? file : path.join(realPlace(parent), path.basename(file));
  }
}

/** The `__files` folder. No name reaches outside it, by `..` or through a link. */
export class BodyFiles {
  private readonly folder: string;

  constructor(rootDir: string) {
    this.folder = path.join(rootDir, '__files');
  }

  names(): string[] {
    return listFiles(this.folder)
      .map(({ name }) => name)
      .filter((name) => this.locate(name) !== undefined);
  }

  find(name: string): Buffer | undefined {
    const file = statOrNothing(path.join(this.folder, name))?.isFile() ? this.locate(name) : undefined;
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
    if (statOrNothing(this.demand(name, 400))?.isFile()) fs.rmSync(path.join(this.folder, name));
  }

  private demand(name: string, status: number): string {
    const file = this.locate(name);
    if (file === undefined) throw new MockError(`"${name}" is not inside __files.`, status);
    return file;
  }

  private locate(name: string): string | undefined {
    if (name.includes('\0') || name.length > 1000) return undefined;
    const file = realPlace(path.join(this.folder, name));
    return file.startsWith(realPlace(this.folder) + path.sep) ? file : undefined;
  }
}
