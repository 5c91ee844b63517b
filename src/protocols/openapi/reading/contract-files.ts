import fs from 'node:fs/promises';
import path from 'node:path';
import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import type { Problem } from '../../../base/errors/problem.js';
import type { JsonValue } from '../../../base/formats/json/json.js';
import { parseLenientJson } from '../../../base/formats/json/parse-json.js';
import { decodeDetected } from '../../../base/formats/text/detect-encoding.js';
import { readJsonFile, readTextFile } from '../../../base/formats/text/read-file.js';
import { isYamlName, readYamlFile } from '../../../base/formats/yaml/read-yaml-file.js';
import { fileState, NO_FILE, staysUnchanged } from '../../../data/sources/file-state.js';
import { shownPath } from '../../../data/sources/places.js';
import type { Contract } from '../contract.js';
import { readContract } from './read-contract.js';
import type { FileReader } from './read-references.js';
import type { ExampleFile } from './references.js';

const QUIET_MS = 50;

/** One reading of a contract's files. */
export interface ContractFiles {
  /** Undefined if the main file cannot be read, or is no contract. */
  readonly contract: Contract | undefined;
  /** It grows as operations are used. */
  readonly problems: readonly Problem[];
  /** Each file that was looked for, with its state at the time. */
  readonly signatures: ReadonlyMap<string, string>;
  /** Another file is there, but cannot be read. */
  readonly hasBrokenPart: boolean;
}

async function readDocument(file: string, shownAs: string, report: (problem: Problem) => void): Promise<JsonValue> {
  if (/\.json$/i.test(file)) return readJsonFile(file, shownAs);
  // A contract that was saved from a URL often has no ending.
  const text = isYamlName(file) ? '' : await readTextFile(file, shownAs);
  if (/^\s*\{/.test(text)) return parseLenientJson(text);
  const { value, warnings } = await readYamlFile(file, shownAs);
  for (const message of warnings) report({ severity: 'warning', message });
  return value;
}

/** An example's file is sent to clients, so a contract from elsewhere must not be able to name any file at all. */
async function refuseOutside(file: string, folders: readonly string[]): Promise<void> {
  const real = await fs.realpath(file).catch(() => undefined);
  if (real === undefined) return;
  for (const folder of folders) if (real.startsWith(path.join(await fs.realpath(folder), path.sep))) return;
  throw new MockError("it is outside both the mock folder and the contract's folder. Move it into one of them.");
}

/** Never rejects. `onLateProblem` is called when the first use of an operation adds to the problems. */
export async function readContractFiles(
  file: string,
  rootDir: string,
  onLateProblem?: () => void,
): Promise<ContractFiles> {
  const problems: Problem[] = [];
  const signatures = new Map<string, string>();
  let hasBrokenPart = false;
  let isRead = false;
  const report = (problem: Problem): void => {
    problems.push(problem);
    if (isRead) onLateProblem?.();
  };
  const show = (one: string): string => (shownPath(rootDir, one).startsWith('../../') ? one : shownPath(rootDir, one));
  const track = async <T>(one: string, read: () => Promise<T>): Promise<T> => {
    const state = await fileState(one);
    signatures.set(one, state.signature);
    if (state === NO_FILE) throw new MockError(`${show(one)}: there is no such file.`);
    await staysUnchanged(one, state, QUIET_MS);
    return read().catch((error: unknown) => {
      hasBrokenPart = true;
      throw error;
    });
  };
  const reader: FileReader = {
    readDocument: (one) => track(one, () => readDocument(one, show(one), report)),
    async readExample(one): Promise<ExampleFile> {
      await refuseOutside(one, [rootDir, path.dirname(file)]);
      return track(one, async () => {
        const bytes = await fs.readFile(one);
        const isDocument = /\.json$/i.test(one) || isYamlName(one);
        return { bytes, value: isDocument ? await readDocument(one, show(one), report) : decodeDetected(bytes) };
      });
    },
  };
  const contract = await readContract({ file, shownAs: show(file), reader, report }).catch((error: unknown) => {
    report({ severity: 'error', message: messageOf(error) });
    return undefined;
  });
  isRead = true;
  return { contract, problems, signatures, hasBrokenPart };
}

export async function areUnchanged({ signatures }: ContractFiles): Promise<boolean> {
  for (const [file, signature] of signatures) if ((await fileState(file)).signature !== signature) return false;
  return true;
}
