import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { codeOf, MockError, messageOf } from '../../base/errors/mock-error.js';
import type { TableSource } from '../model/table.js';
import { type DateMover, dateMover } from '../sources/as-of.js';
import { digestOf } from '../sources/digest.js';
import { type FileState, fileState, NO_FILE, sizeOf, staysUnchanged } from '../sources/file-state.js';
import { readEvents } from '../sources/read-events.js';
import { INTERNAL_PREFIX, type TableDatabase } from './database.js';
import { analyzeIndexes } from './indexes.js';
import { dropGradually, StagedTable, temporaryName } from './staged-table.js';

/** A file counts as saved once it has not changed for this long; for longer if it was caught growing. */
const QUIET_MS = 150;
const QUIET_AFTER_GROWTH_MS = 600;
/** Each holds buffers and file handles, which a folder of thousands would run out of. */
const MOST_FILES_AT_ONCE = 32;
const STILL_CHANGING_LIMIT_MS = 60_000;
const LOCKED_LIMIT_MS = 3_000;
/** The prefixes of SQLite's own tables and of ours. */
const RESERVED_NAME = new RegExp(`^(?:sqlite_|${INTERNAL_PREFIX})`, 'i');
const LOCKED_CODES = new Set(['EBUSY', 'EPERM', 'EACCES', 'EAGAIN', 'EMFILE']);

/** A whole version of a table, in the database under a name that no query uses yet. */
export interface StagedVersion {
  readonly table: Pick<StagedTable, 'name' | 'schema' | 'rows'>;
  readonly digest: string;
  readonly warnings: readonly string[];
}

/** `isUnchanged`: the file was saved with the content that is in service. */
export type Staged = StagedVersion | { readonly error: string } | { readonly isUnchanged: true };

export interface StagingJob {
  readonly source: TableSource;
  /** No query runs yet, so the table is filled under its own name. A rename makes SQLite parse the whole schema. */
  readonly isAtStart: boolean;
  /** The version of the file that is being read. Unset if the file should be tried again although unchanged. */
  signature: string | undefined;
  /** Set when a newer version has taken over, or the server is closing. */
  cancelled: boolean;
  onProgress(fraction: number): void;
}

/** Reads one whole, settled version of the file into a staging table. */
export async function stageFile(database: TableDatabase, job: StagingJob): Promise<Staged> {
  const { path, file } = job.source;
  if (RESERVED_NAME.test(job.source.name)) {
    const start = RESERVED_NAME.exec(job.source.name)?.[0];
    return { error: `${file}: a table's name cannot start with "${start}", as "${job.source.name}" does. Rename it.` };
  }
  const started = Date.now();
  for (let quiet = QUIET_MS; !job.cancelled; quiet = QUIET_AFTER_GROWTH_MS) {
    const state = await fileState(path);
    job.signature = state.signature;
    if (await staysUnchanged(path, state, quiet)) {
      try {
        const staged = await inTurn(() => fill(database, job, state));
        if (await staysUnchanged(path, state, 0)) return staged;
        await discard(database, staged);
      } catch (error) {
        if (LOCKED_CODES.has(codeOf(error) ?? '')) {
          job.signature = undefined;
          if (Date.now() - started > LOCKED_LIMIT_MS) {
            return {
              error: `${file}: cannot be read (${codeOf(error)}). Close the program that locks it, or check its permissions.`,
            };
          }
          await sleep(100);
        } else if (await staysUnchanged(path, state, 0)) {
          return { error: error instanceof MockError ? error.message : `${file}: ${messageOf(error)}` };
        }
      }
    }
    if (Date.now() - started > STILL_CHANGING_LIMIT_MS) break;
  }
  job.signature = undefined;
  return { error: `${file}: the file is still being written.` };
}

let filling = 0;
const waiting: (() => void)[] = [];

async function inTurn<T>(work: () => Promise<T>): Promise<T> {
  if (filling < MOST_FILES_AT_ONCE) filling++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else filling--;
  }
}

export async function discard(database: TableDatabase, staged: Staged): Promise<void> {
  if ('table' in staged) await dropGradually(database.sqlite, staged.table.name);
}

async function fill(database: TableDatabase, job: StagingJob, state: FileState): Promise<Staged> {
  const { source } = job;
  const size = sizeOf(state, source.range);
  if (size === 0 && state !== NO_FILE && !source.mayBeEmpty) {
    throw new MockError(
      `${source.file}: the file is empty.${source.isIncidental ? '' : ' A table needs a header row at least.'}`,
    );
  }
  // Hashing runs beside the parsing. Its error can wait, since reading the file then fails too.
  const digest = digestOf(source, state);
  digest.catch(() => {});
  const inService = database.peek(source.name);
  if (inService && inService.digest === (await digest)) return { isUnchanged: true };
  let table: StagedTable | undefined;
  let mover: DateMover | undefined;
  try {
    for await (const event of readEvents(source, size * (source.effort ?? 1))) {
      if (job.cancelled) break;
      if (event.kind === 'start') {
        mover = dateMover(source, event.schema.columns);
        database.willChange();
        const guessed = table;
        table = undefined;
        if (guessed) await dropGradually(database.sqlite, guessed.name);
        table = new StagedTable(database.sqlite, event.schema, source, job.isAtStart ? source.name : temporaryName());
        if (inService) table.copyIndexesOf(inService.name);
      } else if (event.kind === 'rows') {
        table?.insert(mover?.move(event.cells) ?? event.cells, event.lines);
        job.onProgress(size > 0 ? event.bytesRead / size : 1);
        await nextTurn();
      } else if (table) {
        const { name, rows, rowNumberKey } = table;
        if (job.isAtStart) analyzeIndexes(database.sqlite, name);
        const schema = { ...table.schema, columns: event.columns ?? table.schema.columns, rowNumberKey };
        return {
          table: { name, rows, schema },
          digest: await digest,
          warnings: [...event.warnings, ...(mover?.warnings ?? [])],
        };
      }
    }
    throw new MockError(`${source.file}: reading stopped before the end of the file.`);
  } catch (error) {
    if (table) await dropGradually(database.sqlite, table.name);
    throw error;
  }
}
