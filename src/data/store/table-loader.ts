import { isDeepStrictEqual } from 'node:util';
import { counted } from '../../base/errors/counts.js';
import { messageOf } from '../../base/errors/mock-error.js';
import type { Log, Problem } from '../../base/errors/problem.js';
import { quoteName, type SkippedFile, type Table, type TableReport, type TableSource } from '../model/table.js';
import { fileState } from '../sources/file-state.js';
import { type Origin, placeIn } from '../sources/places.js';
import { nameKey, type TableDatabase } from './database.js';
import { analyzeIndexes } from './indexes.js';
import { discard, type Staged, type StagedVersion, type StagingJob, stageFile } from './stage-file.js';
import { dropGradually, temporaryName } from './staged-table.js';
import type { ReadyTable } from './table-store.js';

/** Told 0 when a table starts to load, and 1 when that has ended in any way. */
export type ProgressListener = (table: string, fraction: number) => void;

interface Outcome {
  readonly file: string;
  readonly rows: number;
  readonly warnings: readonly string[];
  readonly error?: string;
  /** Of `error`. */
  readonly severity?: Problem['severity'];
}

/** Tables that changed together, read and waiting to enter service together. */
export interface StagedChange {
  /** Swaps them in, at once. Returns whether anything changed. */
  commit(log: Log): boolean;
}

/** Keeps the database's tables in step with their files. */
export class TableLoader {
  /** The newest job of each table. An older one that finishes later is thrown away. */
  private readonly jobs = new Map<string, StagingJob>();
  private readonly outcomes = new Map<string, Outcome>();
  private readonly drops = new Set<Promise<void>>();

  constructor(
    private readonly database: TableDatabase,
    private readonly onProgress: ProgressListener,
    private ready: readonly ReadyTable[] = [],
  ) {}

  /** Starts reading each source that changed. Calls must not overlap, but the reading that they start may. */
  async start(
    sources: readonly TableSource[],
    skipped: readonly SkippedFile[],
    isAtStart: boolean,
  ): Promise<{ readonly staged: Promise<StagedChange> }> {
    this.database.skipped = skipped;
    const states = await Promise.all(sources.map((source) => fileState(source.path)));
    const wanted = new Set(sources.map((source) => nameKey(source.name)));
    const removed = [...new Set([...this.jobs.keys(), ...this.outcomes.keys()])].filter((key) => !wanted.has(key));
    for (const key of removed) this.cancel(key);
    const jobs = sources.flatMap((source, at) => {
      const key = nameKey(source.name);
      const last = this.jobs.get(key);
      const signature = states[at]?.signature;
      if (last && last.signature === signature && isDeepStrictEqual(last.source, source)) return [];
      this.cancel(key);
      const onProgress = (fraction: number): void => this.onProgress(source.name, Math.min(fraction, 0.99));
      const job: StagingJob = { source, isAtStart, signature, cancelled: false, onProgress };
      this.jobs.set(key, job);
      return [job];
    });
    const ready = this.takeReady(jobs);
    const reads = Promise.all(jobs.map(async (job) => ({ job, staged: ready.get(job) ?? (await this.stage(job)) })));
    return { staged: reads.then((done) => ({ commit: (log): boolean => this.commit(done, removed, log) })) };
  }

  reports(): TableReport[] {
    return this.database.allStates().map(({ name }): TableReport => {
      const table = this.database.peek(name);
      const { file = '', rows = 0, warnings = [], error } = this.outcomes.get(nameKey(name)) ?? {};
      return {
        name,
        file,
        rows,
        columns: (table?.columns ?? []).filter((column) => !column.hidden).map(({ name, type }) => ({ name, type })),
        primaryKey: table?.primaryKey ?? [],
        warnings,
        ...(error === undefined ? {} : { error }),
      };
    });
  }

  problems(): Problem[] {
    return [...this.outcomes.values()].flatMap(problemsOf);
  }

  cancelAll(): void {
    for (const key of [...this.jobs.keys()]) this.cancel(key);
  }

  /** Resolves when the versions that left service are gone. */
  async idle(): Promise<void> {
    await Promise.all(this.drops);
  }

  /** Takes the tables from the cache whose files have not changed since, and drops the others. */
  private takeReady(jobs: readonly StagingJob[]): Map<StagingJob, StagedVersion> {
    const taken = new Map<StagingJob, StagedVersion>();
    for (const { source, signature, version } of this.ready) {
      const job = jobs.find((one) => one.signature === signature && isDeepStrictEqual(one.source, source));
      if (job) taken.set(job, version);
      else this.database.sqlite.exec(`DROP TABLE ${quoteName(version.table.name)}`);
    }
    this.ready = [];
    return taken;
  }

  private async stage(job: StagingJob): Promise<Staged> {
    const { name } = job.source;
    job.onProgress(0);
    try {
      return await stageFile(this.database, job);
    } finally {
      // If a newer job is loading the same table, the progress shown is that job's.
      if (!job.cancelled || this.jobs.get(nameKey(name))?.source.name !== name) this.onProgress(name, 1);
    }
  }

  private cancel(key: string): void {
    const job = this.jobs.get(key);
    if (job) job.cancelled = true;
    this.jobs.delete(key);
  }

  /** A table that cannot enter or leave service keeps its last version, and does not stop the others. */
  private commit(done: readonly { job: StagingJob; staged: Staged }[], removed: readonly string[], log: Log): boolean {
    const gone = removed.filter((key) => !this.jobs.has(key) && this.outcomes.has(key));
    for (const key of gone) this.remove(key, log);
    let hasChanged = gone.length > 0;
    for (const { job, staged } of done) {
      if (job.cancelled) this.inBackground(discard(this.database, staged));
      else if ('isUnchanged' in staged) hasChanged = this.clearError(job.source, log) || hasChanged;
      else {
        if ('error' in staged) this.fail(job.source, staged.error, log);
        else this.apply(job, staged, log);
        hasChanged = true;
      }
    }
    return hasChanged;
  }

  /** A broken file may have been put back as it was. Returns whether it had an error. */
  private clearError({ name, file }: TableSource, log: Log): boolean {
    const { error, rows = 0, warnings = [] } = this.outcomes.get(nameKey(name)) ?? {};
    if (error === undefined) return false;
    this.outcomes.set(nameKey(name), { file, rows, warnings });
    log.info(`${file}: loaded ${counted(rows, 'row')}`);
    return true;
  }

  private remove(key: string, log: Log): void {
    const file = this.outcomes.get(key)?.file ?? key;
    try {
      this.swap(key, undefined);
    } catch (error) {
      this.fail({ name: key, file }, `${file}: its table could not be removed: ${messageOf(error)}.`, log);
      return;
    }
    this.database.delete(key);
    this.outcomes.delete(key);
    log.info(`${file}: removed`);
  }

  private apply(job: StagingJob, staged: StagedVersion, log: Log): void {
    const { name, file } = job.source;
    const previous = this.database.peek(name);
    try {
      if (staged.table.name !== name) this.swap(name, staged.table.name);
    } catch (error) {
      // The cause may pass, so the next reload reads the file again.
      job.signature = undefined;
      this.inBackground(discard(this.database, staged));
      this.fail(job.source, `${file}: the table could not be put in service: ${messageOf(error)}.`, log);
      return;
    }
    const table: Table = { name, file, digest: staged.digest, ...staged.table.schema };
    const earlier = this.outcomes.get(nameKey(name))?.warnings ?? [];
    const warnings = [...staged.warnings, ...(previous ? typeChanges(previous, table, job.source, earlier) : [])];
    const outcome = { file, rows: staged.table.rows, warnings };
    this.database.set({ name, table });
    this.outcomes.set(nameKey(name), outcome);
    log.info(`${file}: loaded ${counted(outcome.rows, 'row')}`);
    for (const problem of problemsOf(outcome)) log.problem(problem);
  }

  private fail(source: Pick<TableSource, 'name' | 'file' | 'isIncidental'>, cause: string, log: Log): void {
    const { name, file, isIncidental } = source;
    const key = nameKey(name);
    const previous = this.database.peek(name);
    const error = previous ? `${cause} The last good version stays in service.` : cause;
    const severity = isIncidental && !previous ? 'warning' : 'error';
    this.outcomes.set(key, { rows: 0, warnings: [], ...this.outcomes.get(key), file, error, severity });
    if (!previous) this.database.set({ name, error });
    log.problem({ severity, message: error });
  }

  /** Takes the version in service out and puts the staged one in, both or neither. */
  private swap(name: string, staged: string | undefined): void {
    const { sqlite } = this.database;
    const previous = this.database.peek(name);
    const retired = temporaryName();
    sqlite.transaction(() => {
      if (previous) this.rename(previous.name, retired);
      if (staged === undefined) return;
      this.rename(staged, name);
      analyzeIndexes(sqlite, name);
    })();
    if (previous) this.inBackground(dropGradually(sqlite, retired));
  }

  private rename(from: string, to: string): void {
    this.database.sqlite.exec(`ALTER TABLE ${quoteName(from)} RENAME TO ${quoteName(to)}`);
  }

  private inBackground(drop: Promise<void>): void {
    // A table that cannot be dropped only takes up memory.
    const ended = drop.catch(() => {});
    this.drops.add(ended);
    void ended.then(() => this.drops.delete(ended));
  }
}

function problemsOf({ warnings, error, severity = 'error' }: Outcome): Problem[] {
  const problems = warnings.map((message): Problem => ({ severity: 'warning', message }));
  return error === undefined ? problems : [{ severity, message: error }, ...problems];
}

/** A column that had a warning and now has a narrower type was mended, which needs no warning. */
function typeChanges(before: Table, after: Table, origin: Origin, earlier: readonly string[]): string[] {
  return after.columns.flatMap(({ name, type, letter, widenedBy }) => {
    const was = before.columns.find((column) => column.name === name)?.type;
    if (was === undefined || was === type) return [];
    const isNarrower =
      was === 'text' || (was === 'decimal' && type === 'integer') || (was === 'timestamp' && type === 'date');
    if (isNarrower && earlier.some((warning) => warning.includes(`column ${JSON.stringify(name)}`))) return [];
    const change = `column "${name}" was ${was} and is now ${type}`;
    if (!widenedBy) return [`${origin.file}: ${change}.`];
    const cause = `because of ${JSON.stringify(widenedBy.cell.slice(0, 60))}`;
    return [
      `${placeIn(origin, widenedBy.line, letter)}: ${change}, ${cause}. If that is wrong, mend the cell or declare the type in tables.${after.name}.columns.`,
    ];
  });
}
