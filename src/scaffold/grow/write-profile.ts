import fs from 'node:fs';
import path from 'node:path';
import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, ownValue, setOwn, stringifyJson } from '../../base/formats/json/json.js';
import { fieldPath } from '../../data/model/names.js';
import type { Column, TableSettings, TableSource } from '../../data/model/table.js';
import { CONFIGURATION_FILE, profileDataDirOf, SCRIPT_FILE, shownPath } from '../../data/sources/places.js';
import { fitsFileName, type NewColumn, type Row } from '../description.js';
import { csvEncoder, type Encoder } from '../writer/encoders.js';
import { readableJson } from '../writer/mapping-text.js';
import { withStaging } from '../writer/staging.js';
import type { GrownTable } from './grow-tables.js';
import type { FolderSamples } from './read-samples.js';
import { insertLines, textFileOf, textTableBytes } from './script-tables.js';

export interface WrittenProfile {
  /** From the mock folder. */
  readonly files: ReadonlyMap<GrownTable, string>;
  readonly notes: readonly string[];
}

/** They describe the table. All other settings describe the samples' file, and would misread the new one. */
const KEPT_SETTINGS = ['primaryKey', 'asOf', 'references', 'rules', 'generate'];

/** JSON's rows stay JSON, since only there an object can be left out, or a column hold both numbers and text. */
function nestedEncoder(columns: readonly Column[], given: TableSettings): Encoder {
  const paths = columns.map(({ name, isNested }) => (isNested ? fieldPath(name) : [name]));
  const nested = (row: Row): JsonObject => {
    const whole: JsonObject = {};
    for (const [at, keys] of paths.entries()) {
      let object = whole;
      for (const key of keys.slice(0, -1)) {
        if (!isJsonObject(ownValue(object, key))) setOwn(object, key, {});
        object = object[key] as JsonObject;
      }
      setOwn(object, keys.at(-1) ?? '', row[at] ?? null);
    }
    return whole;
  };
  const types = columns.flatMap(({ name, type }) => (type === 'text' ? [] : [[name, type]]));
  return {
    header: '',
    line: (row) => `${stringifyJson(nested(row))}\n`,
    settings: () => ({ columns: { ...given.columns, ...Object.fromEntries(types) } }),
    notes: () => [],
  };
}

/** Such a column is left to be guessed again: a declared one refuses more writes, and is not known to hold GUIDs. */
function showsItsType({ type, isDeclared, holdsGuids }: Column, samples: readonly Row[], at: number): boolean {
  if (isDeclared || type === 'json' || samples.every((row) => row[at] === null)) return false;
  if (type === 'decimal') return samples.some((row) => !Number.isInteger(Number(row[at])));
  return type !== 'text' || holdsGuids === true;
}

function* encoded(encoder: Encoder, batches: Iterable<readonly Row[]>): Iterable<string> {
  yield encoder.header;
  for (const batch of batches) yield batch.map((row) => encoder.line(row)).join('');
}

/** Throws unless a new profile can have this name. */
export function checkNewProfile(rootDir: string, profile: string): void {
  if (!fitsFileName(profile))
    throw new MockError(`${JSON.stringify(profile)} cannot be the name of a profile's folder.`);
  if (fs.lstatSync(path.join(rootDir, 'profiles'), { throwIfNoEntry: false })?.isFile())
    throw new MockError('profiles: it is a file, so no profile can be written. Rename it.');
  if (fs.existsSync(path.join(rootDir, 'profiles', profile)))
    throw new MockError(
      `profiles/${profile}: it exists, and is never overwritten. Delete it, or name another profile.`,
    );
}

/** Saves the tables as a profile: all of it, or nothing. `rowsOf` is asked once for each. */
export function writeProfile(
  rootDir: string,
  profile: string,
  { folder, model, tables: samples }: FolderSamples,
  grown: readonly GrownTable[],
  rowsOf: (table: GrownTable) => Iterable<readonly Row[]>,
): Promise<WrittenProfile> {
  const dataDir = profileDataDirOf(rootDir, profile);
  const sourceOf = (table: GrownTable): TableSource =>
    samples.find((one) => one.model === table.model)?.source as TableSource;
  return withStaging(rootDir, async (stage) => {
    const [files, notes] = [new Map<GrownTable, string>(), [] as string[]];
    const write = async (
      name: string,
      tables: readonly GrownTable[],
      pieces: Iterable<string | Buffer>,
    ): Promise<string> => {
      const shown = shownPath(rootDir, path.join(dataDir, name));
      await stage(path.join(dataDir, name), (file) => fs.promises.writeFile(file, pieces, { flag: 'wx' }));
      for (const table of tables) files.set(table, shown);
      return shown;
    };

    const script = folder.script?.project?.script;
    if (script) {
      const inScript = grown.filter((table) => !textFileOf(sourceOf(table)));
      for (const table of grown) {
        const text = textFileOf(sourceOf(table));
        if (text)
          await write(path.relative(text.dataDir, text.path), [table], textTableBytes(sourceOf(table), rowsOf(table)));
      }
      const pieces = function* (): Iterable<string | Buffer> {
        yield* [script, '\n'];
        for (const table of inScript) {
          let skipped = table.sampleCount;
          for (const batch of rowsOf(table)) {
            yield insertLines(sourceOf(table), batch.slice(skipped));
            skipped = Math.max(skipped - batch.length, 0);
          }
        }
      };
      if (inScript.length > 0) await write(SCRIPT_FILE, inScript, pieces());
      return { files, notes };
    }

    const { written = {}, tables: given = {} } = folder.configuration.value ?? {};
    const settings = new Map(Object.entries(given));
    for (const table of grown) {
      const { name, columns } = table.model;
      if (!fitsFileName(name))
        throw new MockError(`${JSON.stringify(name)} cannot be the name of a file. Rename the table.`);
      const [key = name, own = {}] = [...settings].findLast(([other]) => model.table(other) === table.model) ?? [];
      const isJson = /json/i.test(path.extname(sourceOf(table).file)) && table.rowCount > 0;
      const encoder = isJson ? nestedEncoder(columns, own) : csvEncoder(columns as readonly NewColumn[]);
      const file = await write(`${name}.${isJson ? 'jsonl' : 'csv'}`, [table], encoded(encoder, rowsOf(table)));
      notes.push(...encoder.notes().map((note) => `${file}: ${note}`));
      const { columns: types = {}, ...reading } = encoder.settings();
      const rows = samples.find((one) => one.model === table.model)?.rows ?? [];
      const declared = Object.entries(types).filter(([name, type]) => {
        const column = table.model.column(name);
        return column?.type !== type || !showsItsType(column, rows, columns.indexOf(column));
      });
      const kept = Object.entries(own).filter(([setting]) => KEPT_SETTINGS.includes(setting));
      settings.set(key, { ...Object.fromEntries(kept), columns: Object.fromEntries(declared), ...reading });
    }
    const { $schema: _, ...rest } = written;
    const file = await write(
      CONFIGURATION_FILE,
      [],
      [readableJson({ ...rest, tables: Object.fromEntries(settings) as JsonObject })],
    );
    notes.push(`The profile has its own configuration, ${file}. Make later changes of the folder's there too.`);
    return { files, notes };
  });
}
