import { MockError } from '../../base/errors/mock-error.js';
import { besideStubs, contentsOf, mappingFiles } from '../beside-stubs.js';
import { type Folder, openFolder } from '../folder.js';
import { summaryText } from '../summary.js';
import { type WriteOptions, writeFolder } from '../writer/write-folder.js';
import { describeFiles } from './describe-files.js';
import { findTables } from './find-tables.js';
import type { Plan } from './plan.js';
import { describeStarter } from './starter.js';

export interface InitOptions extends Pick<WriteOptions, 'onProgress'> {
  readonly rootDir: string;
  /** The tables to write mappings for. None means all. */
  readonly files: readonly string[];
  readonly yaml?: boolean | undefined;
  /** The references that are found are enforced. */
  readonly strict?: boolean | undefined;
  /** A contract to write the tables and mappings for, and how many rows each new table gets. */
  readonly openapi?: string | undefined;
  readonly rows?: number | undefined;
}

const USUAL_ROWS = 10;

/** Writes mappings for a folder's tables, and changes no file that exists. Resolves to the text to print. */
export async function runInit(options: InitOptions): Promise<string> {
  const { rootDir, files, openapi, rows = USUAL_ROWS, strict: isStrict = false, yaml: isYaml, onProgress } = options;
  const folder = await openFolder(rootDir);
  let plan: Plan;
  if (openapi !== undefined) {
    const { describeContract } = await import('./contract/describe-contract.js');
    plan = await describeContract(folder, { contractFile: openapi, rows, isStrict });
  } else {
    const { tables, notes } = await findTables(folder, files);
    if (tables.length > 0) plan = besideStubs(folder, await describeFiles(folder, tables, notes, isStrict));
    else if (notes.length > 0) throw new MockError(notes.join('\n'));
    else if (contentsOf(folder.rootDir).length > 0) return nothingToDo(folder);
    else plan = besideStubs(folder, describeStarter(isStrict));
  }
  const written = await writeFolder(folder, plan.description, { isYaml, onProgress });
  return summaryText({ ...plan, rootDir, written });
}

function nothingToDo(folder: Folder): string {
  const hint =
    mappingFiles(folder).length > 0
      ? 'To turn the stubs in mappings/ into tables, use "csvmock import".'
      : 'Put CSV, Excel or JSON files in it, or get samples in a new one: "csvmock init --root-dir mock".';
  return `The folder has no data files, so nothing was written. ${hint}`;
}
