import fs from 'node:fs';
import path from 'node:path';
import { MockError } from '../../base/errors/mock-error.js';
import { type ListedFile, listFiles, statOrNothing } from './list-files.js';

/** Which files a mock is served from. */
export interface FolderChoice {
  readonly rootDir: string;
  readonly profile?: string | undefined;
}

export interface LayeredFile extends ListedFile {
  /** From the root, as the user knows it: `profiles/empty/mappings/a.json`. */
  readonly shownAs: string;
}

/** The folders in `profiles`. */
export function profilesOf(rootDir: string): string[] {
  const folder = path.join(rootDir, 'profiles');
  const isFolder = (name: string): boolean => statOrNothing(path.join(folder, name))?.isDirectory() === true;
  try {
    return fs.readdirSync(folder).filter((name) => !name.startsWith('.') && isFolder(name));
  } catch {
    return [];
  }
}

export function unknownProfile(name: string, existing: readonly string[], whereToAdd: string): MockError {
  const names = [...new Set(existing)].sort();
  const choices = names.length > 0 ? `The profiles are ${names.join(', ')}.` : `There are none. Add ${whereToAdd}.`;
  return new MockError(`There is no profile "${name}". ${choices}`);
}

export function checkProfile({ rootDir, profile }: FolderChoice): void {
  if (profile !== undefined && !profilesOf(rootDir).includes(profile))
    throw unknownProfile(profile, profilesOf(rootDir), `a folder profiles/${profile}`);
}

/** Where a file or folder such as `mappings` may be, from the root. The profile's place comes last, and counts most. */
export function layersOf({ profile }: FolderChoice, name: string): string[] {
  return profile === undefined ? [name] : [name, `profiles/${profile}/${name}`];
}

/** Where a new file goes: what is saved under a profile belongs to it. */
export function uppermost(choice: FolderChoice, name: string): string {
  return layersOf(choice, name).at(-1) ?? name;
}

/** Whether this is a profile's file, and the folder has one of the same name. */
export function hidesAnother(choice: FolderChoice, shownAs: string): boolean {
  const prefix = uppermost(choice, '');
  return (
    prefix !== '' &&
    shownAs.startsWith(prefix) &&
    fs.existsSync(path.join(choice.rootDir, shownAs.slice(prefix.length)))
  );
}

/** The profile's file of this name, else the folder's, else none. */
export function findLayered(choice: FolderChoice, name: string): LayeredFile[] {
  const files = layersOf(choice, name).flatMap((shownAs) => {
    const stats = statOrNothing(path.join(choice.rootDir, shownAs));
    return stats?.isFile() ? [{ name, shownAs, stats }] : [];
  });
  return files.slice(-1);
}

/** A folder's files, with the profile's in place of those of the same name, and its other files after them all. */
export function listLayered(choice: FolderChoice, folder: string): LayeredFile[] {
  const files = layersOf(choice, folder).flatMap((layer) =>
    listFiles(path.join(choice.rootDir, layer)).map((file) => ({ ...file, shownAs: `${layer}/${file.name}` })),
  );
  return [...new Map(files.map((file) => [file.name, file])).values()];
}
