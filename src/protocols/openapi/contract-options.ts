import fs from 'node:fs';
import path from 'node:path';
import { MockError } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { type Settings, VALIDATION_MODES } from '../../base/settings/options.js';
import { objectIn, textIn } from './reading/loose-json.js';

export type Mode = (typeof VALIDATION_MODES)[number];

/** A file that a command line names is looked for from the current folder, and then from the mock folder. */
export function locateContract(name: string, rootDir: string): string {
  if (/^https?:\/\//i.test(name)) {
    throw new MockError(`--openapi: ${name} is a URL, which is never called. Save the contract as a file.`);
  }
  const places = [path.resolve(name), path.resolve(rootDir, name)];
  const found = places.find((one) => fs.existsSync(one));
  if (found === undefined) throw new MockError(`--openapi: there is no file ${name}.`);
  return found;
}

/** Each option beats the configuration's key of the same meaning. `named` is the file of `--openapi`. */
export function contractOptions(
  settings: Settings,
  named: string | undefined,
  configuration: JsonObject,
): { file: string | undefined; mode: Mode } {
  const { file, validation } = objectIn(configuration.openapi);
  const configured = textIn(file);
  return {
    file: named ?? (configured === undefined ? undefined : path.resolve(settings.rootDir, configured)),
    mode: settings.openapiValidation ?? VALIDATION_MODES.find((mode) => mode === validation) ?? 'soft',
  };
}
