import fs from 'node:fs';
import path from 'node:path';
import { MockError } from '../base/errors/mock-error.js';
import type { JsonObject } from '../base/formats/json/json.js';
import { readConfiguration } from '../data/configuration.js';
import type { TableSettings } from '../data/model/table.js';
import { NO_FILE } from '../data/sources/file-state.js';
import { dataDirOf, SCRIPT_FILE, shownPath } from '../data/sources/places.js';

/** The mock folder that is written to. It need not exist. */
export interface Folder {
  readonly rootDir: string;
  readonly dataDir: string;
  /** Undefined if it has none. */
  readonly configuration: JsonObject | undefined;
  /** The configuration's, by table. */
  readonly settings: Readonly<Record<string, TableSettings>>;
}

/** Throws if its configuration is broken, or if a script declares its tables. */
export async function openFolder(folder: string): Promise<Folder> {
  const rootDir = path.resolve(folder);
  const dataDir = dataDirOf(rootDir);
  const script = path.join(dataDir, SCRIPT_FILE);
  if (fs.existsSync(script)) {
    const cause = 'this command is for CSV files with headers, not for the tables of a script.';
    throw new MockError(`${shownPath(rootDir, script)}: ${cause} Run it in another folder.`);
  }
  const { value, problems, signature } = await readConfiguration(rootDir, dataDir, undefined);
  if (!value) throw new MockError(problems.map(({ message }) => message).join('\n'));
  const configuration = signature === NO_FILE.signature ? undefined : value.written;
  return { rootDir, dataDir, configuration, settings: value.tables };
}
