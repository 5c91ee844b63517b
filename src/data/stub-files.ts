import fs from 'node:fs';
import path from 'node:path';
import { codeOf, messageOf } from '../base/errors/mock-error.js';
import { isInside } from './sources/is-inside.js';

export type StubFile = { readonly text: string; readonly fault?: undefined } | { readonly fault: string };

/** The files of the mock folder that stubs name, such as a GraphQL schema, as they were at the last reload. */
export class StubFiles {
  /** Told when a stub names a file for the first time. */
  onAdded: (() => void) | undefined;
  private readonly files = new Map<string, StubFile>();

  constructor(private readonly rootDir: string) {}

  get paths(): string[] {
    return Array.from(this.files.keys(), (name) => path.resolve(this.rootDir, name)).filter((file) =>
      isInside(this.rootDir, file),
    );
  }

  /** The same object for as long as the file has the same content. */
  get(name: string): StubFile {
    const known = this.files.get(name);
    if (known) return known;
    const file = this.read(name);
    this.files.set(name, file);
    this.onAdded?.();
    return file;
  }

  /** Whether any has changed. */
  reload(): boolean {
    const changed = [...this.files]
      .map(([name, old]) => ({ name, old, fresh: this.read(name) }))
      .filter(({ old, fresh }) => JSON.stringify(old) !== JSON.stringify(fresh));
    for (const { name, fresh } of changed) this.files.set(name, fresh);
    return changed.length > 0;
  }

  private read(name: string): StubFile {
    const file = path.resolve(this.rootDir, name);
    try {
      // A stub may come through the admin API, which must not reach the rest of the machine.
      if (!isInside(this.rootDir, file) || !isInside(fs.realpathSync(this.rootDir), fs.realpathSync(file)))
        return { fault: `${name} is outside the mock folder.` };
      return { text: fs.readFileSync(file, 'utf8') };
    } catch (error) {
      const isMissing = codeOf(error) === 'ENOENT';
      return { fault: isMissing ? `there is no ${name} in the mock folder.` : `${name}: ${messageOf(error)}` };
    }
  }
}
