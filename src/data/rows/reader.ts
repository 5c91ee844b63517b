import { MockError } from '../../base/errors/mock-error.js';
import { allOf, call, cell, constant, type Expression, equalsAll } from '../expressions/expression.js';
import type { TableModel } from '../model/model.js';
import { numberDatum } from '../sql/datum.js';
import { columnsOf, type Key, keyCondition, keyIn, keyText } from './keys.js';
import { Order } from './order.js';
import type { Embedding, Page, Read, Row, Selection } from './read.js';
import { type Label, labelOf, type Statements } from './statements.js';

/** With `limit`, children are read together unless that gives this many times more than the pages can hold. */
const MOST_SURPLUS = 20;
/** Passing over fewer rows costs less than finding out where the page starts. */
const LONG_OFFSET = 2_000;

/** Reads a page, and then each level of its related rows with one query for some hundreds of parents. */
export class RowReader {
  constructor(private readonly statements: Statements) {}

  read(read: Read): Page {
    const label = labelOf(read.table);
    const page = this.page(read.table, read, read.where, new Order(read.table, read.order), label);
    if (read.embed?.length) this.embed(page.rows, read.embed, label);
    return page;
  }

  /** Sets `embedded` of each row. */
  embed(rows: readonly Row[], embed: readonly Embedding[], label: Label): void {
    const { session } = this.statements;
    const before = session.rowsLeft;
    this.embedLevel(rows, embed, label);
    // A row that many share is read once, but it is in the answer many times.
    const sizes = new Map<Page, number>();
    session.countRows(
      Math.max(0, rows.reduce((sum, row) => sum + sizeBelow(row, sizes), 0) - (before - session.rowsLeft)),
    );
  }

  private page(
    table: TableModel,
    selection: Selection,
    where: Expression | undefined,
    order: Order,
    label: Label,
  ): Page {
    const { statements } = this;
    const { after, offset = 0, limit = Number.POSITIVE_INFINITY, withTotal } = selection;
    const most = statements.session.engine.limits.maxRows;
    let rows: Row[];
    if (after === undefined) {
      const start = where || offset < LONG_OFFSET ? undefined : this.startAt(table, order, offset, label);
      rows = statements.select(
        table,
        start ?? where,
        order,
        { limit: Math.min(limit, most) + 1, offset: start ? 0 : offset },
        label,
      );
    } else {
      rows = [];
      const slice = { limit: Math.min(offset + limit, most) + 1, offset: 0 };
      for (const stretch of order.stretchesAfter(after)) {
        if (rows.length < slice.limit)
          rows = rows.concat(statements.select(table, allOf([where, stretch]), order, slice, label));
      }
      rows = rows.slice(offset);
    }
    const hasMore = rows.length > limit;
    // The last page tells the total itself.
    const isLast = after === undefined && !hasMore && (rows.length > 0 || offset === 0);
    const total = !withTotal ? undefined : isLast ? offset + rows.length : statements.count(table, where, label);
    return new OrderedPage(hasMore ? rows.slice(0, limit) : rows, hasMore, total, order);
  }

  /** Where rows are ordered by whole numbers with no gap, a condition that leaves out the first `offset` of them. */
  private startAt(table: TableModel, { terms: [term] }: Order, offset: number, label: Label): Expression | undefined {
    const [key, further] = table.isKeyDeclared ? table.key : [];
    const isKey =
      key?.type === 'integer' &&
      !further &&
      term?.by.kind === 'column' &&
      term.by.column === key &&
      !term.by.via?.length;
    if (!term || (!isKey && term.by.kind !== 'rowNumber')) return undefined;
    const [lowest, highest] = [false, true].map((descending) => {
      const order = new Order(table, [{ by: term.by, descending }]);
      const [row] = this.statements.select(table, undefined, order, { limit: 1, offset: 0 }, label);
      return isKey ? row?.cells[table.columns.indexOf(key)] : row?.number;
    });
    if (typeof lowest !== 'bigint' || typeof highest !== 'bigint') return undefined;
    if (highest - lowest + 1n !== BigInt(this.statements.count(table, undefined, label))) return undefined;
    const first = term.descending ? highest - BigInt(offset) : lowest + BigInt(offset);
    return call(term.descending ? 'lte' : 'gte', term.by, constant(numberDatum(String(first))));
  }

  private embedLevel(rows: readonly Row[], embed: readonly Embedding[], above: Label): void {
    const { maxDepth } = this.statements.session.engine.limits;
    if (above.depth >= maxDepth)
      throw new MockError(`relations are embedded more than ${maxDepth} deep. Raise --max-depth to allow it.`, 400);
    const pages = embed.map((embedding) =>
      this.related(rows, embedding, { place: embedding.relation.name, depth: above.depth + 1 }),
    );
    for (const [at, row] of rows.entries()) row.embedded = pages.map((ofRows) => ofRows[at] as Page);
  }

  /** A page for each of `rows`. */
  private related(rows: readonly Row[], embedding: Embedding, label: Label): Page[] {
    const { columns, target, targetColumns, kind } = embedding.relation;
    const order = new Order(target, embedding.order ?? (kind === 'parent' ? [] : undefined));
    const keys = new Map<string, Key>();
    const texts = rows.map((row) => {
      const key = keyIn(row, columns);
      const text = key && keyText(targetColumns, key);
      if (key && text !== undefined) keys.set(text, key);
      return text;
    });
    const pages = this.together(embedding, keys, order, label) ?? this.oneByOne(embedding, keys, order, label);
    if (kind === 'parent') for (const page of pages.values()) onlyRow(page.rows);
    if (embedding.embed?.length && pages.size > 0)
      this.embedLevel(
        [...pages.values()].flatMap((page) => page.rows),
        embedding.embed,
        label,
      );
    const empty = new OrderedPage([], false, embedding.withTotal ? 0 : undefined, order);
    return texts.map((text) => (text !== undefined && pages.get(text)) || empty);
  }

  /** Undefined where a query for each parent costs less. */
  private together(
    embedding: Embedding,
    keys: ReadonlyMap<string, Key>,
    order: Order,
    label: Label,
  ): Map<string, Page> | undefined {
    const { relation, where, after, offset = 0, limit = Number.POSITIVE_INFINITY, withTotal } = embedding;
    const { target, targetColumns } = relation;
    const isPaged = embedding.limit !== undefined;
    if (after !== undefined || (isPaged && keys.size === 1)) return undefined;
    const { maxRows } = this.statements.session.engine.limits;
    const enough = 2 ** Math.ceil(Math.log2((offset + limit + 1) * keys.size * MOST_SURPLUS + 1));
    const slice = { limit: isPaged ? Math.min(enough, Math.ceil(maxRows / 4)) : maxRows + 1, offset: 0 };
    const groups = new Map<string, Row[]>();
    // Sorted by parent first, the rows come from an index as they are.
    const byParent = new Order(target, [...targetColumns.map((column) => ({ by: cell(column) })), ...order.terms]);
    for (const among of keyCondition(columnsOf(targetColumns), [...keys.values()])) {
      const found = this.statements.select(target, allOf([among, where]), byParent, slice, label);
      if (found.length === slice.limit) return undefined;
      for (const row of found) {
        const text = keyText(targetColumns, keyIn(row, targetColumns) ?? []);
        const group = groups.get(text);
        if (group) group.push(row);
        else groups.set(text, [row]);
      }
    }
    const pages = new Map<string, Page>();
    for (const [text, all] of groups) {
      const rows = isPaged || offset > 0 ? all.slice(offset, offset + limit) : all;
      pages.set(text, new OrderedPage(rows, all.length > offset + limit, withTotal ? all.length : undefined, order));
    }
    return pages;
  }

  private oneByOne(
    embedding: Embedding,
    keys: ReadonlyMap<string, Key>,
    order: Order,
    label: Label,
  ): Map<string, Page> {
    const { target, targetColumns } = embedding.relation;
    const pageOf = (key: Key): Page =>
      this.page(target, embedding, allOf([equalsAll(columnsOf(targetColumns), key), embedding.where]), order, label);
    return new Map(Array.from(keys, ([text, key]) => [text, pageOf(key)]));
  }
}

class OrderedPage implements Page {
  constructor(
    readonly rows: readonly Row[],
    readonly hasMore: boolean,
    readonly total: number | undefined,
    private readonly order: Order,
  ) {}

  cursorOf(row: Row): string {
    return this.order.cursorOf(row);
  }
}

function sizeBelow(row: Row, known: Map<Page, number>): number {
  let size = 0;
  for (const page of row.embedded) {
    const isLeaf = !page.rows[0]?.embedded.length;
    const own = isLeaf
      ? page.rows.length
      : (known.get(page) ?? page.rows.reduce((sum, one) => sum + 1 + sizeBelow(one, known), 0));
    if (!isLeaf) known.set(page, own);
    size += own;
  }
  return size;
}

/** Of rows that were looked up by a key. A guessed key may repeat, and any one of its rows would be a wrong answer. */
export function onlyRow([row, another]: readonly Row[]): Row | undefined {
  if (!another) return row;
  const { name } = another.table;
  throw new MockError(`several rows of ${name} have that key. Mend the file, or set tables.${name}.primaryKey.`);
}
