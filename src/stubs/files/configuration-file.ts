import fs from 'node:fs';
import path from 'node:path';
import { errorAt, MockError, messageOf } from '../../base/errors/mock-error.js';
import { editJson } from '../../base/formats/json/edit-json.js';
import { isJsonObject, type JsonObject, type JsonValue } from '../../base/formats/json/json.js';
import { parseLenientJson } from '../../base/formats/json/parse-json.js';
import { readTextFile } from '../../base/formats/text/read-file.js';
import { CONFIGURATION_FILE, dataDirOf, profileDataDirOf, shownPath } from '../../data/sources/places.js';
import type { FolderChoice } from './profiles.js';
import { writeAtomically } from './write-atomically.js';

const EMPTY = '{\n  "tables": {\n  }\n}\n';

/** The configuration's file, to change table settings in. Its comments and layout are kept. */
export class ConfigurationFile {
  private constructor(
    private readonly file: string,
    readonly shownAs: string,
    private text: string,
  ) {}

  /** The file in service, or a new one. Throws a 409 if it is broken. */
  static async open({ rootDir, profile }: FolderChoice): Promise<ConfigurationFile> {
    const upper = profile === undefined ? [] : [profileDataDirOf(rootDir, profile)];
    const found = [...upper, rootDir, dataDirOf(rootDir)]
      .map((folder) => path.join(folder, CONFIGURATION_FILE))
      .find((file) => fs.existsSync(file));
    const file = found ?? path.join(upper[0] ?? rootDir, CONFIGURATION_FILE);
    const shownAs = shownPath(rootDir, file);
    if (!found) return new ConfigurationFile(file, shownAs, EMPTY);
    const opened = new ConfigurationFile(fs.realpathSync(file), shownAs, await readTextFile(file, shownAs));
    try {
      if (isJsonObject(opened.json)) return opened;
      throw new MockError('it must hold a JSON object.');
    } catch (error) {
      throw new MockError(`${shownAs}: ${messageOf(error)} Mend the file first.`, 409);
    }
  }

  get json(): JsonObject {
    return parseLenientJson(this.text) as JsonObject;
  }

  /** The table's key under `tables`, which may be in another letter case, and its settings. */
  entryOf(table: string): [key: string, settings: JsonObject] {
    const { tables } = this.json;
    const [key = table, settings] =
      Object.entries(isJsonObject(tables) ? tables : {}).findLast(
        ([name]) => name.toLowerCase() === table.toLowerCase(),
      ) ?? [];
    return [key, isJsonObject(settings) ? settings : {}];
  }

  /** `keys` are below `tables.<table>`. Undefined removes the setting. */
  set(table: string, keys: readonly string[], value: JsonValue | undefined): void {
    this.text = editJson(this.text, ['tables', this.entryOf(table)[0], ...keys], value);
  }

  async save(): Promise<void> {
    await writeAtomically(this.file, this.text).catch((error: unknown) => {
      throw error instanceof MockError ? error : errorAt(`${this.shownAs}: cannot be written`, error);
    });
  }
}
