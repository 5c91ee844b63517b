import type { Database } from 'better-sqlite3';
import { quoteName, type Table } from '../../model/table.js';
import { analyzeIndexes } from '../indexes.js';
import { dropGradually } from '../staged-table.js';
import type { Batches } from './batches.js';
import type { Copier } from './copier.js';
import { FileRows } from './file-rows.js';
import { RowStatements } from './row-statements.js';
import { inSlices, repeating } from './slices.js';
import { TableChanges } from './table-changes.js';
import { TableCopy } from './table-copy.js';

/** What the copies of all tables share. */
export interface CopyContext {
  readonly sqlite: Database;
  readonly batches: Batches;
  readonly copier: Copier;
  willChange(): void;
}

/** The copies of one version of a table. There is one at first. The one in service bears the table's name. */
export class TableCopies {
  readonly file: FileRows;
  /** The changes of every sandbox that has none. */
  readonly unchanged = new TableChanges();
  /** The keys of the indexes that were added since it was loaded. Each new copy gets them all. */
  readonly addedIndexes: string[] = [];
  all: readonly TableCopy[];
  inService: TableCopy;
  private isRetired = false;
  private readonly whileInService: RowStatements;

  constructor(
    private readonly context: CopyContext,
    private readonly table: Table,
  ) {
    this.whileInService = new RowStatements(context.sqlite, table.name, table);
    this.file = new FileRows(context.sqlite, table, this.whileInService);
    this.inService = new TableCopy(context.sqlite, table, this.file, this.unchanged);
    this.inService.statements = this.whileInService;
    this.all = [this.inService];
  }

  nameOf(copy: TableCopy): string {
    return copy === this.inService ? this.table.name : copy.spareName;
  }

  /** SQLite prepares each statement again when it is next used, and it then reads this copy. */
  putInService(copy: TableCopy): void {
    const last = this.inService;
    if (copy === last) return;
    const { sqlite } = this.context;
    const name = quoteName(this.table.name);
    sqlite.transaction(() => {
      sqlite.exec(`ALTER TABLE ${name} RENAME TO ${quoteName(last.spareName)}`);
      sqlite.exec(`ALTER TABLE ${quoteName(copy.spareName)} RENAME TO ${name}`);
      if (copy.lastUsed === 0) analyzeIndexes(sqlite, this.table.name);
    })();
    last.statements = last.whileSpare;
    copy.statements = this.whileInService;
    copy.lastUsed ||= 1;
    this.inService = copy;
  }

  /** Builds a copy that holds `changes`, a slice at a time. Undefined if the table left service meanwhile. */
  async add(changes: TableChanges): Promise<TableCopy | undefined> {
    if (this.isRetired) return undefined;
    const { sqlite, batches, copier } = this.context;
    const copy = new TableCopy(sqlite, this.table, this.file, this.unchanged);
    const slices = (work: (until: number) => boolean): Promise<void> =>
      inSlices((until) => this.isRetired || batches.run(() => work(until)));
    copier.create(this.table, copy.spareName, this.addedIndexes);
    copy.indexCount = this.addedIndexes.length;
    try {
      const steps = copier.fill(this.table, this.file, copy.spareName);
      await slices(repeating(() => steps.next().done === true));
      copy.follow(changes);
      await slices((until) => copy.catchUp(until));
      if (this.isRetired) return undefined;
      this.all = [...this.all, copy];
      return copy;
    } finally {
      if (!this.all.includes(copy)) await this.discard(copy);
    }
  }

  /** `heir` takes its place if it is in service. */
  async remove(copy: TableCopy, heir: TableCopy): Promise<void> {
    if (this.isRetired) return;
    if (copy === this.inService) this.putInService(heir);
    this.all = this.all.filter((other) => other !== copy);
    await this.discard(copy);
  }

  /** For a version that has left service. The copy that bore the name is the loader's to drop. */
  async retire(): Promise<void> {
    this.isRetired = true;
    const spares = this.all.filter((copy) => copy !== this.inService);
    this.all = [];
    for (const copy of spares) await this.discard(copy);
  }

  private async discard(copy: TableCopy): Promise<void> {
    copy.stop();
    if (this.context.sqlite.open) await dropGradually(this.context.sqlite, copy.spareName);
  }
}
