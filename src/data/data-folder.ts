import fs from 'node:fs/promises';
import path from 'node:path';
import { errorAt, MockError, messageOf } from '../base/errors/mock-error.js';
import type { Problem } from '../base/errors/problem.js';
import { type ConfigurationState, readConfiguration } from './configuration.js';
import type { TableSource } from './model/table.js';
import { withDateShifts } from './sources/as-of.js';
import { fileState, NO_FILE, staysUnchanged, waitForReturn } from './sources/file-state.js';
import { dataDirOf, profileDataDirOf, SCRIPT_FILE, shownPath } from './sources/places.js';
import { type FolderSources, tableSources } from './sources/table-sources.js';
import type { HsqldbProject, ProjectPlace } from './sql/hsqldb/project.js';
import type { ReadOptions } from './sql/hsqldb/reading/reader.js';

const QUIET_MS = 100;
const NO_SOURCES: FolderSources = { sources: [], problems: [], skipped: [], listings: new Map() };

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
export interface DataFolder extends FolderSources {
  readonly configuration: ConfigurationState;
  readonly script: ScriptState | undefined;
  /** Why no query can be answered: the configuration or the script has never loaded. */
  readonly fault: string | undefined;
}

/** Which files hold the tables. */
export interface DataChoice {
  readonly rootDir: string;
  readonly profile?: string;
  /** Absolute. They stand in place of the data folder. */
  readonly files?: readonly string[];
}

/** Parts that have not changed since `last` are the same objects as in it. */
export async function readDataFolder(
  choice: DataChoice,
  last: DataFolder | undefined,
  startDay: string,
): Promise<DataFolder> {
  const folder = await readOnce(choice, last, startDay);
  if (!last || !lacksPartOf(folder, last)) return folder;
  await waitForReturn();
  return readOnce(choice, last, startDay);
}

function lacksPartOf({ sources, script, configuration }: DataFolder, last: DataFolder): boolean {
  const files = new Set(sources.map(({ file }) => file));
  const lacksConfiguration = configuration.signature === NO_FILE.signature && configuration !== last.configuration;
  return (
    lacksConfiguration || (!script && last.script !== undefined) || last.sources.some(({ file }) => !files.has(file))
  );
}

async function readOnce(choice: DataChoice, last: DataFolder | undefined, startDay: string): Promise<DataFolder> {
  const { profile, files } = choice;
  const rootDir = path.resolve(choice.rootDir);
  const dataDir = dataDirOf(rootDir);
  const upper = profile === undefined ? [] : [profileDataDirOf(rootDir, profile)];
  const configuration = await readConfiguration(rootDir, dataDir, last?.configuration, upper);
  const scriptDir = (await firstThatHolds(upper, SCRIPT_FILE)) ?? dataDir;
  const script = files ? undefined : await readScript(rootDir, scriptDir, last?.script);
  const dataDirs = files ? [...new Set(files.map((file) => path.dirname(file)))] : [...upper, dataDir];
  const found = script
    ? await declaredSources(rootDir, dataDirs, script)
    : await tableSources(
        files ? process.cwd() : rootDir,
        dataDirs,
        configuration.value?.tables ?? {},
        last?.listings,
        files,
      ).catch((error: unknown) => ({
        ...(last ?? NO_SOURCES),
        problems: [{ severity: 'error', message: errorAt(shownPath(rootDir, dataDir), error).message } as const],
      }));
  const unusable = !configuration.value ? configuration.problems : script && !script.project ? script.problems : [];
  return {
    ...found,
    sources: withDateShifts([...found.sources, ...(found.objects ?? [])], configuration.value?.tables ?? {}, startDay),
    objects: [],
    configuration,
    script,
    problems: [...configuration.problems, ...found.problems],
    fault: unusable.find(({ severity }) => severity === 'error')?.message,
  };
}

async function firstThatHolds(folders: readonly string[], file: string): Promise<string | undefined> {
  for (const folder of folders) if ((await fileState(path.join(folder, file))) !== NO_FILE) return folder;
  return undefined;
}

/** The script's tables, each with its file from the uppermost folder that holds it. */
async function declaredSources(
  rootDir: string,
  dataDirs: readonly string[],
  script: ScriptState,
): Promise<FolderSources> {
  const placed = async (source: TableSource): Promise<TableSource> => {
    const options = source.options as ReadOptions;
    if (dataDirs.length === 1 || !('path' in options.rows)) return source;
    const within = path.relative(options.rows.dataDir, options.rows.path);
    const dataDir = (await firstThatHolds(dataDirs, within)) ?? options.rows.dataDir;
    const place = { path: path.join(dataDir, within), file: shownPath(rootDir, path.join(dataDir, within)) };
    return { ...source, ...place, options: { ...options, rows: { ...options.rows, ...place, dataDir } } };
  };
  const sources = await Promise.all((script.project?.sources ?? []).map(placed));
  return { ...NO_SOURCES, sources, problems: [...script.problems] };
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
    const { openHsqldbProject } = await import('./sql/hsqldb/project.js');
    const project = { script, place, ...openHsqldbProject(script, place) };
    return { signature, project, problems: project.problems };
  } catch (error) {
    const message = error instanceof MockError ? error.message : `${shown}: ${messageOf(error)}`;
    return { signature, project: last?.project, problems: [{ severity: 'error', message }] };
  }
}
