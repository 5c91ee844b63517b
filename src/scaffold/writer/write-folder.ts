import fs from 'node:fs';
import path from 'node:path';
import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import type { TableSettings } from '../../data/model/table.js';
import { CONFIGURATION_FILE, shownPath } from '../../data/sources/places.js';
import { tableSources } from '../../data/sources/table-sources.js';
import { ConfigurationFile } from '../../stubs/files/configuration-file.js';
import { type Description, fitsFileName, type MappingFile, type NewTable, type Route } from '../description.js';
import type { Folder } from '../folder.js';
import { csvEncoder, type Encoder, jsonLinesEncoder } from './encoders.js';
import { mappingText, readableJson } from './mapping-text.js';
import { type Stage, withStaging } from './staging.js';

export interface WriteOptions {
  /** For the mappings. */
  readonly isYaml?: boolean | undefined;
  /** Adds the tables' settings to a configuration that exists. The style goes on the new stubs, so that no other changes. */
  readonly addsSettings?: boolean | undefined;
  /** A fraction of 1 ends that table. */
  readonly onProgress?: ((table: string, fraction: number) => void) | undefined;
}

/** What was written. Files are named from the mock folder. */
export interface Written {
  readonly tables: readonly { readonly name: string; readonly file: string; readonly rowCount: number }[];
  readonly copies: readonly { readonly from: string; readonly to: string }[];
  /** One that `isKept` was there already, and is as it was. */
  readonly mappings: readonly { readonly name: string; readonly file: string; readonly isKept: boolean }[];
  readonly hasNewConfiguration: boolean;
  /** What the user should know. */
  readonly notes: readonly string[];
}

/**
 * Saves a description: all of it, or nothing. No file is changed, so a new table whose name is taken is an error, and
 * what a configuration that exists would need is a note, unless `addsSettings` is set.
 */
export async function writeFolder(
  folder: Folder,
  description: Description,
  options: WriteOptions = {},
): Promise<Written> {
  const { rootDir, dataDir } = folder;
  await refuseNames(folder, description);
  return withStaging(rootDir, async (stage) => {
    const tables: Written['tables'][number][] = [];
    const copies = new Map<string, Written['copies'][number]>();
    const settings: [string, TableSettings][] = [];
    const notes: string[] = [];
    for (const table of description.tables) {
      let own: TableSettings = { ...table.settings };
      if ('rows' in table) {
        // With no rows, only a CSV file can name its columns.
        const isCsv = !folder.configuration || options.addsSettings || table.rowCount === 0;
        const target = path.join(dataDir, `${table.name}.${isCsv ? 'csv' : 'jsonl'}`);
        const encoder = (isCsv ? csvEncoder : jsonLinesEncoder)(table.columns);
        const rowCount = await stage(target, (file) => writeRows(file, table, encoder, options));
        tables.push({ name: table.name, file: shownPath(rootDir, target), rowCount });
        notes.push(...encoder.notes().map((note) => `${shownPath(rootDir, target)}: ${note}`));
        if (!table.hasEvidentTypes) own = { ...own, ...encoder.settings() };
      } else if (table.copyOf !== undefined && !copies.has(table.copyOf)) {
        const [from, to] = [table.copyOf, path.join(dataDir, path.basename(table.copyOf))];
        await stage(to, (file) => fs.promises.copyFile(from, file));
        copies.set(from, { from: shownPath(rootDir, from), to: shownPath(rootDir, to) });
      }
      if (Object.keys(own).length > 0) settings.push([table.name, own]);
    }

    const mappings: Written['mappings'][number][] = [];
    const ownStyle = folder.configuration || options.addsSettings ? description.style : undefined;
    for (const file of description.mappings) mappings.push(await writeMappings(stage, folder, file, ownStyle, options));

    const { configuration } = description;
    const style = ownStyle === undefined ? description.style : undefined;
    if (folder.configuration) {
      if (options.addsSettings) notes.push(...(await addSettings(folder, settings.splice(0))));
      notes.push(...configurationAdvice(folder, configuration ?? {}, settings));
    } else {
      const byTable = settings.length > 0 && { tables: Object.fromEntries(settings) as JsonObject };
      const text = readableJson({ ...configuration, ...(style !== undefined && { style }), ...byTable });
      await stage(path.join(rootDir, CONFIGURATION_FILE), (file) => fs.promises.writeFile(file, text));
    }
    return { tables, copies: [...copies.values()], mappings, hasNewConfiguration: !folder.configuration, notes };
  });
}

/** Before any row is read, since that can take minutes. */
async function refuseNames({ rootDir, dataDir }: Folder, description: Description): Promise<void> {
  const added = description.tables.filter((table) => 'rows' in table);
  const unfit = [...added, ...description.mappings].find(({ name }) => !fitsFileName(name));
  if (unfit) throw new MockError(`${JSON.stringify(unfit.name)} cannot be the name of a file.`);
  if (added.length === 0) return;
  const { sources } = await tableSources(rootDir, dataDir, {});
  const taken = new Map(sources.map(({ name, file }) => [name.toLowerCase(), file]));
  for (const { name } of added) {
    const holder = taken.get(name.toLowerCase());
    if (holder) throw new MockError(`${holder} is already the table "${name}". Nothing was written.`);
    taken.set(name.toLowerCase(), `"${name}"`);
  }
}

async function writeRows(file: string, table: NewTable, encoder: Encoder, options: WriteOptions): Promise<number> {
  const handle = await fs.promises.open(file, 'wx');
  let count = 0;
  try {
    await handle.appendFile(encoder.header);
    for await (const batch of table.rows) {
      await handle.appendFile(batch.map((row) => encoder.line(row)).join(''));
      count += batch.length;
      options.onProgress?.(table.name, table.rowCount ? Math.min(count / table.rowCount, 0.99) : 0);
    }
    return count;
  } finally {
    options.onProgress?.(table.name, 1);
    await handle.close();
  }
}

function stubOf(route: Route, style: JsonValue | undefined): JsonObject {
  const { table, path: url, method = 'ANY', name, priority, metadata, request, response, parameters } = route;
  return {
    ...(name !== undefined && { name }),
    ...(priority !== undefined && { priority }),
    ...(metadata && { metadata }),
    request: { method, [url.includes('{') ? 'urlPathTemplate' : 'urlPath']: url, ...request },
    response: {
      ...response,
      transformers: ['csv'],
      transformerParameters: { table, ...(style !== undefined && { style }), ...parameters },
    },
  };
}

/** The mapping file of that name, in any format, as it is shown. */
export function existingMappings({ rootDir }: Folder, name: string): string | undefined {
  const files = ['json', 'yaml', 'yml'].map((ending) => `mappings/${name}.${ending}`);
  return files.find((file) => fs.existsSync(path.join(rootDir, file)));
}

async function writeMappings(
  stage: Stage,
  folder: Folder,
  { name, routes, stubs = [] }: MappingFile,
  style: JsonValue | undefined,
  { isYaml = false }: WriteOptions,
): Promise<Written['mappings'][number]> {
  const existing = existingMappings(folder, name);
  if (existing) return { name, file: existing, isKept: true };
  const file = `mappings/${name}.${isYaml ? 'yaml' : 'json'}`;
  const text = await mappingText([...routes.map((route) => stubOf(route, style)), ...stubs], isYaml);
  await stage(path.join(folder.rootDir, file), (staged) => fs.promises.writeFile(staged, text));
  return { name, file, isKept: false };
}

/** Resolves to a note, if the file was changed. */
async function addSettings(folder: Folder, settings: readonly [string, TableSettings][]): Promise<string[]> {
  const file = await ConfigurationFile.open(folder);
  const changed = new Set<string>();
  for (const [table, wanted] of settings) {
    const [, own] = file.entryOf(table);
    for (const [key, value] of Object.entries(wanted as JsonObject)) {
      const present = own[key];
      const lacking: [string[], JsonValue][] = present === undefined ? [[[key], value]] : [];
      if (isJsonObject(present) && isJsonObject(value))
        for (const [column, one] of Object.entries(value))
          if (!Object.hasOwn(present, column)) lacking.push([[key, column], one]);
      for (const [keys, one] of lacking) file.set(table, keys, one);
      if (lacking.length > 0) changed.add(table);
    }
  }
  if (changed.size === 0) return [];
  await file.save();
  return [`Added settings for ${[...changed].join(', ')} to ${file.shownAs}.`];
}

/** What the folder's own configuration lacks. */
function configurationAdvice(folder: Folder, keys: JsonObject, settings: readonly [string, TableSettings][]): string[] {
  const without = (wanted: object, present: object = {}): [string, JsonValue][] =>
    Object.entries(wanted).filter(([key]) => !Object.hasOwn(present, key));
  const tables = settings.flatMap(([name, own]) => {
    const present = Object.entries(folder.settings).find(([other]) => other.toLowerCase() === name.toLowerCase());
    const missing = without(own, present?.[1]);
    return missing.length > 0 ? [[name, Object.fromEntries(missing)] as const] : [];
  });
  const lacking = Object.fromEntries(without(keys, folder.configuration));
  if (tables.length > 0) lacking.tables = Object.fromEntries(tables);
  if (Object.keys(lacking).length === 0) return [];
  return [`Kept ${CONFIGURATION_FILE}, which exists. Add to it: ${stringifyJson(lacking).slice(1, -1)}`];
}
