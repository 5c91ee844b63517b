import { setImmediate as nextTurn } from 'node:timers/promises';
import { counted } from '../base/errors/counts.js';
import { messageOf } from '../base/errors/mock-error.js';
import type { Problem } from '../base/errors/problem.js';
import { stringifyJson } from '../base/formats/json/json.js';
import { call, constant, ROW_NUMBER } from './expressions/expression.js';
import type { TableModel } from './model/model.js';
import type { TableSource } from './model/table.js';
import { inTransaction } from './rows/checked-session.js';
import { brokenRules } from './rows/enforce.js';
import { Order } from './rows/order.js';
import { Statements } from './rows/statements.js';
import { fileState } from './sources/file-state.js';
import { placeIn } from './sources/places.js';
import { readEvents } from './sources/read-events.js';
import type { SqlEngine } from './sql/engine.js';
import { ChangeSet } from './store/changes/change-set.js';

/** Other requests are answered between each two such parts. */
const ROWS_AT_ONCE = 500;

/** The rows of a file that break one column's rule. */
interface Breach {
  readonly field: string;
  /** Of the first such row, counted from 0. */
  position: number;
  readonly message: string;
  rows: number;
}

/** Finds the rows of the files that break the model's rules and enforced references. They are served all the same. */
export class FileFaults {
  /** By table. `version` names all that its warnings depend on. */
  private readonly found = new Map<string, { readonly version: string; readonly warnings: readonly string[] }>();
  private turn = 0;

  constructor(private readonly engine: SqlEngine) {}

  warningsOf(table: string): readonly string[] {
    return this.found.get(table)?.warnings ?? [];
  }

  problems(): Problem[] {
    return [...this.found.values()].flatMap(({ warnings }) =>
      warnings.map((message): Problem => ({ severity: 'warning', message })),
    );
  }

  /** Looks at each table that has changed, and gives the new warnings. A later call, or `stop`, ends it early. */
  async update(sources: readonly TableSource[]): Promise<string[]> {
    const turn = ++this.turn;
    const isRuled = ({ rules, references }: TableModel): boolean =>
      rules.size > 0 || references.some(({ onDelete }) => onDelete);
    const versions = new Map(this.engine.model.tables.filter(isRuled).map((table) => [table, this.versionOf(table)]));
    const current = new Set(versions.values());
    for (const [name, { version }] of this.found) if (!current.has(version)) this.found.delete(name);
    const fresh: string[] = [];
    for (const [table, version] of versions) {
      const source = sources.find(({ name }) => name === table.name);
      if (!source || this.found.has(table.name)) continue;
      const warnings = await this.warningsFor(table, source, () => turn === this.turn).catch((error: unknown) => [
        `${source.file}: its rows could not be checked against the rules: ${messageOf(error)}`,
      ]);
      if (turn !== this.turn) break;
      this.found.set(table.name, { version, warnings });
      fresh.push(...warnings);
    }
    return fresh;
  }

  stop(): void {
    this.turn++;
  }

  private versionOf(table: TableModel): string {
    const { database } = this.engine;
    const digests = [table, ...table.references.map(({ parent }) => parent)].map(
      ({ name }) => database.peek(name)?.digest,
    );
    const references = table.references.map(({ columns, parentColumns, onDelete }) => [
      columns,
      parentColumns,
      onDelete,
    ]);
    return stringifyJson([table.name, digests, references, [...table.rules]]);
  }

  private async warningsFor(table: TableModel, source: TableSource, isWanted: () => boolean): Promise<string[]> {
    const files = new ChangeSet(this.engine.switcher);
    const breaches = new Map<string, Breach>();
    let after: bigint | undefined;
    for (let position = 0; isWanted(); position += ROWS_AT_ONCE) {
      const rows = inTransaction(this.engine, files, (session) => {
        // `--max-rows` is for requests.
        session.rowsLeft = Number.POSITIVE_INFINITY;
        const statements = new Statements(session);
        const where =
          after === undefined ? undefined : call('gt', ROW_NUMBER, constant({ type: 'integer', text: String(after) }));
        const part = statements.select(table, where, new Order(table, []), { limit: ROWS_AT_ONCE, offset: 0 });
        for (const { row, field, message, isConflict } of brokenRules(
          statements,
          table,
          part.map((one) => ({ after: one })),
        )) {
          const breach = breaches.get(field) ?? { field, position: position + part.indexOf(row), message, rows: 0 };
          // Of two rows with one value, the second is the one to look at.
          if (isConflict && breach.rows === 1 && breach.message === message)
            breach.position = position + part.indexOf(row);
          breach.rows++;
          breaches.set(field, breach);
        }
        return part;
      });
      if (rows.length < ROWS_AT_ONCE) break;
      after = rows.at(-1)?.number;
      await nextTurn();
    }
    if (breaches.size === 0 || !isWanted()) return [];
    const lines = await linesOf(
      source,
      [...breaches.values()].map(({ position }) => position),
    );
    return [...breaches.values()].map(({ field, message, rows }, at) => {
      const place = placeIn(source, lines[at] ?? 0, table.column(field)?.letter);
      const others = rows > 1 ? ` In all, ${counted(rows, 'row')} break the rules of this column.` : '';
      return `${place}, column "${field}": it ${message}.${others}`;
    });
  }
}

/** A table keeps no lines, so the file is read again. */
async function linesOf(source: TableSource, positions: readonly number[]): Promise<number[]> {
  const lines: number[] = [];
  let rows = 0;
  for await (const event of readEvents(source, (await fileState(source.path)).size)) {
    if (event.kind === 'start') rows = 0;
    if (event.kind !== 'rows') continue;
    for (const [at, position] of positions.entries()) lines[at] = event.lines[position - rows] ?? lines[at] ?? 0;
    rows += event.lines.length;
  }
  return lines;
}
