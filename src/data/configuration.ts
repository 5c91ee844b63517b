import path from 'node:path';
import { messageOf } from '../base/errors/mock-error.js';
import type { Problem } from '../base/errors/problem.js';
import { isJsonObject, type JsonObject } from '../base/formats/json/json.js';
import { readJsonFile } from '../base/formats/text/read-file.js';
import { validate } from '../base/schema/validate.js';
import type { TableSettings } from './model/table.js';
import { fileState, NO_FILE, staysUnchanged } from './sources/file-state.js';
import { CONFIGURATION_FILE, shownPath } from './sources/places.js';

const QUIET_MS = 50;

export interface Configuration {
  /** The whole file. */
  readonly written: JsonObject;
  /** Keys that every mapping's root has unless it sets its own. */
  readonly defaults: JsonObject;
  readonly tables: Readonly<Record<string, TableSettings>>;
}

export interface ConfigurationState {
  readonly signature: string;
  /** The last good version. Undefined if the file has never been good. */
  readonly value: Configuration | undefined;
  readonly problems: readonly Problem[];
}

/** Gives `last` itself if the file has not changed. One in the `upper` folders, a profile's, wins. */
export async function readConfiguration(
  rootDir: string,
  dataDir: string,
  last: ConfigurationState | undefined,
  upper: readonly string[] = [],
): Promise<ConfigurationState> {
  for (const file of [...upper, rootDir, dataDir].map((folder) => path.join(folder, CONFIGURATION_FILE))) {
    const state = await fileState(file);
    if (state === NO_FILE) continue;
    if (state.signature === last?.signature) return last;
    await staysUnchanged(file, state, QUIET_MS);
    const { value, problems } = await parse(file, shownPath(rootDir, file));
    return { signature: state.signature, value: value ?? last?.value, problems };
  }
  if (last?.signature === NO_FILE.signature) return last;
  return { signature: NO_FILE.signature, value: { written: {}, defaults: {}, tables: {} }, problems: [] };
}

async function parse(file: string, shown: string): Promise<Omit<ConfigurationState, 'signature'>> {
  try {
    const json = await readJsonFile(file, shown);
    const problems = validate('configuration', json).map((one) => ({ ...one, message: `${shown}: ${one.message}` }));
    if (!isJsonObject(json) || problems.some(({ severity }) => severity === 'error'))
      return { value: undefined, problems };
    // The original ignores custom parameters here.
    const {
      tables,
      customParameters: _,
      $schema: __,
      signIn: _signIn,
      later: _later,
      openapi: _openapi,
      ...defaults
    } = json;
    return { value: { written: json, defaults, tables: (tables ?? {}) as Configuration['tables'] }, problems };
  } catch (error) {
    return { value: undefined, problems: [{ severity: 'error', message: messageOf(error) }] };
  }
}
