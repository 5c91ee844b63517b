import { isDeepStrictEqual } from 'node:util';
import type { Log, Problem } from '../problems/problem.js';
import { nameKey, type TableDatabase } from './database.js';
import { fileState } from './file-state.js';
import { discard, type Staged, type StagingJob, stageFile } from './stage-file.js';
import { dropGradually, temporaryName } from './staging.js';
import { quoteName, type Table, type TableReport, type TableSource } from './table.js';
import { forgetWrites, hasWrites } from './writes.js';

export type ProgressListener = (file: string, fraction: number) => void;

interface Outcome {
  readonly file: string;
  readonly rows: number;
  readonly warnings: readonly string[];
  readonly error?: string;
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
  ) {}

  /** Starts reading each source that changed. Calls must not overlap, but the reading that they start may. */
  async start(sources: readonly TableSource[]): Promise<{ readonly staged: Promise<StagedChange> }> {
    const states = await Promise.all(sources.map((source) => fileState(source.path)));
    const wanted = new Set(sources.map((source) => nameKey(source.name)));
    const removed = [...this.jobs.keys()].filter((key) => !wanted.has(key));
    for (const key of removed) this.cancel(key);
    const jobs = sources.flatMap((source, at) => {
      const key = nameKey(source.name);
      const last = this.jobs.get(key);
      const signature = states[at]?.signature;
      if (last && last.signature === signature && isDeepStrictEqual(last.source, source)) return [];
      this.cancel(key);
      const onProgress = (fraction: number): void => this.onProgress(source.file, fraction);
      const job: StagingJob = { source, signature, cancelled: false, onProgress };
      this.jobs.set(key, job);
      return [job];
    });
    const reads = Promise.all(jobs.map(async (job) => ({ job, staged: await stageFile(this.database, job) })));
    return { staged: reads.then((done) => ({ commit: (log): boolean => this.commit(done, removed, log) })) };
  }

  reports(): TableReport[] {
    return this.database.allStates().map(({ name }): TableReport => {
      const table = this.database.peek(name);
      const { file = '', rows = 0, warnings = [], error } = this.outcomes.get(nameKey(name)) ?? {};
      return {
        name,
        file,
        rows: hasWrites(this.database.sqlite, name) ? this.database.countRows(name) : rows,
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

  private cancel(key: string): void {
    const job = this.jobs.get(key);
    if (job) job.cancelled = true;
    this.jobs.delete(key);
  }

  private commit(done: readonly { job: StagingJob; staged: Staged }[], removed: readonly string[], log: Log): boolean {
    for (const key of removed.filter((one) => !this.jobs.has(one))) {
      const outcome = this.outcomes.get(key);
      if (outcome) log.info(`${outcome.file}: removed`);
      this.retire(key);
      this.database.delete(key);
      this.outcomes.delete(key);
    }
    for (const { job, staged } of done) {
      if (job.cancelled) this.inBackground(discard(this.database, staged));
      else this.apply(job.source, staged, log);
    }
    return removed.length > 0 || done.some(({ job }) => !job.cancelled);
  }

  private apply({ name, file }: TableSource, staged: Staged, log: Log): void {
    const key = nameKey(name);
    const previous = this.database.peek(name);
    if ('error' in staged) {
      const error = previous ? `${staged.error} The last good version stays in service.` : staged.error;
      this.outcomes.set(key, { rows: 0, warnings: [], ...this.outcomes.get(key), file, error });
      if (!previous) this.database.set({ name, error });
      log.problem({ severity: 'error', message: error });
      return;
    }
    const table: Table = { name, ...staged.table.schema };
    const warnings = [...staged.warnings, ...(previous ? typeChanges(previous, table, file) : [])];
    const outcome = { file, rows: staged.table.rows, warnings };
    this.retire(name);
    this.rename(staged.table.name, name);
    if (this.database.sqlite.prepare('SELECT 1 FROM pragma_index_list(?)').get(name)) {
      this.database.sqlite.exec(`ANALYZE main.${quoteName(name)}`);
    }
    this.database.set({ name, table });
    this.outcomes.set(key, outcome);
    log.info(`${file}: loaded ${outcome.rows.toLocaleString('en')} ${outcome.rows === 1 ? 'row' : 'rows'}`);
    for (const problem of problemsOf(outcome)) log.problem(problem);
  }

  private retire(name: string): void {
    const table = this.database.peek(name);
    if (!table) return;
    const retired = temporaryName();
    forgetWrites(this.database.sqlite, table.name);
    this.rename(table.name, retired);
    this.inBackground(dropGradually(this.database.sqlite, retired));
  }

  private rename(from: string, to: string): void {
    this.database.sqlite.exec(`ALTER TABLE ${quoteName(from)} RENAME TO ${quoteName(to)}`);
  }

  private inBackground(drop: Promise<void>): void {
    this.drops.add(drop);
    void drop.then(() => this.drops.delete(drop));
  }
}

function problemsOf({ warnings, error }: Outcome): Problem[] {
  const problems = warnings.map((message): Problem => ({ severity: 'warning', message }));
  return error === undefined ? problems : [{ severity: 'error', message: error }, ...problems];
}

function typeChanges(before: Table, after: Table, file: string): string[] {
  return after.columns.flatMap(({ name, type, widenedBy }) => {
    const was = before.columns.find((column) => column.name === name)?.type;
    if (was === undefined || was === type) return [];
    const change = `column "${name}" was ${was} and is now ${type}`;
    if (!widenedBy) return [`${file}: ${change}.`];
    const cause = `because of ${JSON.stringify(widenedBy.cell.slice(0, 60))}`;
    return [
      `${file} line ${widenedBy.line}: ${change}, ${cause}. If that is wrong, mend the cell or declare the type in tables.${after.name}.columns.`,
    ];
  });
}
