import { createHash } from 'node:crypto';
import { isJsonObject, type JsonValue } from '../../base/formats/json/json.js';
import type { Expression } from '../expressions/expression.js';
import type { Model, Relation, TableModel } from '../model/model.js';
import type { Session } from '../sql/session.js';
import type { QueryLog } from '../transformer/trace.js';
import type { Embedding, Page, Read, Row } from './read.js';
import { onlyRow, RowReader } from './reader.js';
import { labelOf, Statements } from './statements.js';
import { hasNumber, RowWriter, type WriteOptions } from './writer.js';

/**
 * Reads and writes one sandbox's rows by the model, for the length of one request. It compiles to SQL, so types,
 * indexes, limits and the trace are as for a mapping's query.
 *
 * Each write is whole or not at all, and holds to the model's rules, or throws a `WriteError`. Its body is JSON as
 * answers have it, with children under the names of their relations.
 */
export class RowApi {
  private readonly statements: Statements;
  private readonly reader: RowReader;

  constructor(
    private readonly session: Session,
    log?: QueryLog,
  ) {
    this.statements = new Statements(session, log);
    this.reader = new RowReader(this.statements);
  }

  get model(): Model {
    return this.session.engine.model;
  }

  read(read: Read): Page {
    return this.reader.read(read);
  }

  /** The one row that a key finds. Several are an error. */
  find(table: TableModel, where: Expression, embed?: readonly Embedding[]): Row | undefined {
    const row = onlyRow(this.reader.read({ table, where, order: [], limit: 2 }).rows);
    if (row && embed?.length) this.embed([row], embed);
    return row;
  }

  count(table: TableModel, where?: Expression): number {
    return this.statements.count(table, where);
  }

  /** The fields beside the columns that any row of the table has a value for, before this request's writes. */
  extraFieldNames({ name }: TableModel): Set<string> {
    const entries = this.session.allExtraFields(name).flatMap((json) => Object.entries(JSON.parse(json) as object));
    return new Set(entries.flatMap(([field, value]) => (value === null ? [] : field)));
  }

  /** Reads related rows for rows of one table, and sets their `embedded`. */
  embed(rows: readonly Row[], embed: readonly Embedding[]): void {
    if (rows[0]) this.reader.embed(rows, embed, labelOf(rows[0].table));
  }

  create(table: TableModel, body: JsonValue, options: WriteOptions = {}): Row {
    return this.write((writer) => [writer.create(table, body, options)])[0] as Row;
  }

  /** A fault's field starts with its body's position. */
  createAll(table: TableModel, bodies: readonly JsonValue[], options: WriteOptions = {}): Row[] {
    return this.write((writer) => bodies.map((body, at) => writer.create(table, body, options, `${at}.`)));
  }

  /** A key of one column never changes. Children that are given replace the old ones. */
  update(row: Row, body: JsonValue, options: WriteOptions = {}): Row {
    return this.write((writer) => [writer.update(row, body, options)])[0] as Row;
  }

  delete(row: Row): void {
    this.write(() => {
      this.statements.delete(row.table, hasNumber(row));
      return [];
    });
  }

  /** If `work` throws, its writes are undone, and those before it stay. */
  transaction<T>(work: () => T): T {
    const mark = this.session.writeMark;
    try {
      return work();
    } catch (error) {
      this.session.undoTo(mark);
      throw error;
    }
  }

  /** A transaction for an author's SQL, whose writes must hold to the model's rules as soon as it ends. */
  enforcing(work: () => void): void {
    this.write(() => {
      work();
      return [];
    });
  }

  /** Gives the rows as they are once every child and `onDelete` has had its effect. */
  private write(work: (writer: RowWriter) => (Row | undefined)[]): Row[] {
    return this.transaction(() => {
      const writer = new RowWriter(this.statements);
      const rows = work(writer);
      writer.finish();
      return rows.flatMap((row) => (row ? (this.find(row.table, hasNumber(row)) ?? row) : []));
    });
  }
}

/** The relations whose children the bodies hold, to any depth: what the answer to a write embeds. */
export function childrenIn(
  table: TableModel,
  bodies: readonly JsonValue[],
  reaches: (table: TableModel) => boolean = () => true,
): Embedding[] {
  const found = new Map<Relation, JsonValue[][]>();
  for (const [key, value] of bodies.filter(isJsonObject).flatMap((body) => Object.entries(body))) {
    const relation = table.relation(key);
    if (relation?.kind !== 'children' || !Array.isArray(value) || !reaches(relation.target)) continue;
    if (!found.get(relation)?.push(value)) found.set(relation, [value]);
  }
  return Array.from(found, ([relation, lists]) => ({
    relation,
    embed: childrenIn(relation.target, lists.flat(), reaches),
  }));
}

/** A name for the row's own content, which is the same on every replica: its entity tag, without the quotes. */
export function versionOf(row: Row): string {
  const cells = row.table.columns.map((_, at) => row.jsonAt(at) ?? 'null');
  return createHash('sha1')
    .update(`${cells.join()}${row.extraFields ?? ''}`)
    .digest('base64url')
    .slice(0, 16);
}
