import fs from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type HsqldbProject, openHsqldbProject, type ProjectPlace } from '../hsqldb/project.js';
import { errorAt, MockError, messageOf } from '../problems/mock-error.js';
import type { Problem } from '../problems/problem.js';
import { csvSources } from '../tables/csv/sources.js';
import { fileState, NO_FILE, RETURN_MS, staysUnchanged } from '../tables/file-state.js';
import { dataDirOf, SCRIPT_FILE, shownPath } from '../tables/places.js';
import type { TableSource } from '../tables/table.js';
import { type ConfigurationState, readConfiguration } from './configuration.js';

const QUIET_MS = 100;

/** A `Database.script` that loaded. */
export interface Project extends HsqldbProject {
  readonly script: Buffer;
  readonly place: ProjectPlace;
}

interface ScriptState {
  readonly signature: string;
  /** The last good version. */
  readonly project: Project | undefined;
  readonly problems: readonly Problem[];
}

/** All that a mock folder says about its tables, short of their rows. */
export interface DataFolder {
  readonly configuration: ConfigurationState;
  readonly script: ScriptState | undefined;
  readonly sources: readonly TableSource[];
  readonly problems: readonly Problem[];
  /** Why no query can be answered: the configuration or the script has never loaded. */
  readonly fault: string | undefined;
}

/** Parts that have not changed since `last` are the same objects as in it. */
export async function readDataFolder(rootDir: string, last: DataFolder | undefined): Promise<DataFolder> {
  const folder = await readOnce(rootDir, last);
  if (!last || !lacksPartOf(folder, last)) return folder;
  await sleep(RETURN_MS);
  return readOnce(rootDir, last);
}

function lacksPartOf({ sources, script, configuration }: DataFolder, last: DataFolder): boolean {
  const files = new Set(sources.map(({ file }) => file));
  const lacksConfiguration = configuration.signature === NO_FILE.signature && configuration !== last.configuration;
  return (
    lacksConfiguration || (!script && last.script !== undefined) || last.sources.some(({ file }) => !files.has(file))
  );
}

async function readOnce(rootDir: string, last: DataFolder | undefined): Promise<DataFolder> {
  const dataDir = dataDirOf(rootDir);
  const configuration = await readConfiguration(rootDir, dataDir, last?.configuration);
  const script = await readScript(rootDir, dataDir, last?.script);
  const found = script
    ? { sources: script.project?.sources ?? [], problems: script.problems }
    : await csvSources(rootDir, dataDir, configuration.value?.tables ?? {}).catch((error: unknown) => ({
        sources: last?.sources ?? [],
        problems: [{ severity: 'error', message: errorAt(shownPath(rootDir, dataDir), error).message } as const],
      }));
  const unusable = !configuration.value ? configuration.problems : script && !script.project ? script.problems : [];
  return {
    configuration,
    script,
    sources: found.sources,
    problems: [...configuration.problems, ...found.problems],
    fault: unusable.find(({ severity }) => severity === 'error')?.message,
  };
}

async function readScript(
  rootDir: string,
  dataDir: string,
  last: ScriptState | undefined,
): Promise<ScriptState | undefined> {
  const file = path.join(dataDir, SCRIPT_FILE);
  const state = await fileState(file);
  if (state === NO_FILE) return undefined;
  const { signature } = state;
  if (signature === last?.signature) return last;
  if (!(await staysUnchanged(file, state, QUIET_MS))) return readScript(rootDir, dataDir, last);
  const shown = shownPath(rootDir, file);
  try {
    const script = await fs.readFile(file);
    if (script.length === 0) throw new MockError(`${shown}: the file is empty.`);
    const place = { rootDir, dataDir };
    const project = { script, place, ...openHsqldbProject(script, place) };
    return { signature, project, problems: project.problems };
  } catch (error) {
    const message = error instanceof MockError ? error.message : `${shown}: ${messageOf(error)}`;
    return { signature, project: last?.project, problems: [{ severity: 'error', message }] };
  }
}
