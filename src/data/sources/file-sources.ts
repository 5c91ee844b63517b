import path from 'node:path';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { TableSettings, TableSource } from '../model/table.js';
import type { Contents, PartOptions } from './contents.js';
import { type FileKind, kindOfFile, tableNameOf } from './file-kinds.js';
import { fileState, staysUnchanged } from './file-state.js';

const QUIET_MS = 150;

export interface TableFile {
  readonly path: string;
  /** As shown to the user. */
  readonly file: string;
  readonly kind: FileKind;
}

export interface Listing extends Contents {
  /** The version of the file that was listed. Undefined if it should be listed again although unchanged. */
  readonly signature?: string;
}

/**
 * A file that cannot be listed keeps the tables that it had, or gets one of its own name. Reading those then reports
 * the fault, and their last good versions stay in service.
 */
export async function listFile({ path: fullPath, file, kind }: TableFile, last: Listing | undefined): Promise<Listing> {
  const name = tableNameOf(fullPath);
  if (!kind.lister) return { tables: [{ name }], skipped: [] };
  let state = await fileState(fullPath);
  if (last && state.signature === last.signature) return last;
  if (!(await staysUnchanged(fullPath, state, QUIET_MS))) state = await fileState(fullPath);
  try {
    const { tables, objects, skipped } = await (await kind.lister()).listContents(fullPath, file, name);
    const names = tables.map((table) => table.name).join(', ');
    const reason = `${file} holds several tables, each under its own name: ${names}.`;
    const isSeveral = tables.length > 0 && tables.every((table) => table.name !== name);
    return {
      signature: state.signature,
      tables,
      objects,
      skipped: isSeveral ? [...skipped, { name, reason }] : skipped,
    };
  } catch (error) {
    const reason = error instanceof MockError ? error.message : `${file}: ${messageOf(error)}.`;
    return {
      ...(error instanceof MockError && { signature: state.signature }),
      tables: last?.tables.length ? last.tables : [{ name }],
      objects: last?.objects,
      skipped: [{ name: undefined, reason: `It may be in a file that cannot be read: ${reason}` }],
    };
  }
}

export function sourcesIn(
  { path: fullPath, file, kind }: TableFile,
  { tables }: Contents,
  settings: Readonly<Record<string, TableSettings>>,
): TableSource[] {
  const { reader, isIncidental, effort, hasSheets } = kind;
  return tables.map(({ name: written, part, range: listed }): TableSource => {
    const name = written.normalize('NFC');
    const all = Object.entries(settings).findLast(([key]) => key.toLowerCase() === name.toLowerCase())?.[1] ?? {};
    // These belong to the model. Editing them must not read the file again, which would drop sandboxes' changes.
    const { references: _, rules: __, generate: ___, ...own } = all;
    // The file was listed as UTF-8.
    const range = own.encoding === undefined ? listed : undefined;
    const options: PartOptions = {
      name,
      file,
      path: fullPath,
      settings: own,
      ...(part !== undefined && { part }),
      range,
    };
    return {
      name,
      file,
      path: fullPath,
      range,
      reader,
      options,
      isIncidental,
      effort,
      sheet: hasSheets ? part : undefined,
    };
  });
}

/**
 * Files such as `{"value": […]}` whose only tables would have one name are named after the files. The first has that
 * name too, since mappings may use it, unless the settings know it by its file's name alone.
 */
export function namedApart(
  sources: readonly TableSource[],
  settings: Readonly<Record<string, TableSettings>>,
): TableSource[] {
  const lone = sources.filter(
    (source) =>
      source.name !== tableNameOf(source.file) &&
      !sources.some((other) => other !== source && other.path === source.path),
  );
  const hasSettings = (name: string): boolean => Object.keys(settings).some((key) => isSameName(key, name));
  return sources.flatMap((source) => {
    const rivals = lone.filter(({ name }) => isSameName(name, source.name));
    const kind = kindOfFile(path.basename(source.file));
    if (rivals.length < 2 || !rivals.includes(source) || !kind) return source;
    const [name, { part }] = [tableNameOf(source.file), source.options as PartOptions];
    const tables = [{ name, ...(part !== undefined && { part }) }];
    const own = sourcesIn({ path: source.path ?? '', file: source.file, kind }, { tables, skipped: [] }, settings);
    return source === rivals[0] && (hasSettings(source.name) || !hasSettings(name)) ? [...own, source] : own;
  });
}

const isSameName = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

/** The tables of one file, wherever it lies. `settings` are those of the configuration, by table. */
export async function sourcesOfFile(
  fullPath: string,
  shownAs: string,
  settings: Readonly<Record<string, TableSettings>>,
): Promise<TableSource[]> {
  const kind = kindOfFile(path.basename(fullPath));
  if (!kind) return [];
  const file = { path: fullPath, file: shownAs, kind };
  return sourcesIn(file, await listFile(file, undefined), settings);
}
