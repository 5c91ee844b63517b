import { MockError } from '../../base/errors/mock-error.js';
import { instantKey } from '../../base/formats/dates/instant.js';
import type { Relation } from '../model/model.js';
import { type Column, quoteName } from '../model/table.js';
import type { Datum, Dialect } from '../sql/dialect.js';
import type { Hole } from '../sql/fill.js';
import { rowidName } from '../store/database.js';
import type { Expression, Path } from './expression.js';
import { OPERATORS } from './operators.js';

/** SQLite refuses an expression more than 1,000 deep, and each `AND` or `OR` of a chain is one level. */
const LONGEST_CHAIN = 50;
/** An operand that is written twice doubles the SQL at each level of nesting. */
const MOST_EXPRESSIONS = 100_000;
const OPERAND = /\$(\d|\*)/;

/** A table as a statement names it, and the tables of the queries around. */
export interface Range {
  /** Empty, or a name and a dot. */
  readonly qualifier: string;
  readonly columns: readonly Column[];
  readonly outer?: Range;
}

export const rangeOf = (table: { readonly name: string; readonly columns: readonly Column[] }): Range => ({
  qualifier: `${quoteName(table.name)}.`,
  columns: table.columns,
});

/** Writes one statement in a dialect. Hole n stands between `texts` n and n + 1, so no value is ever SQL. */
export class SqlWriter {
  readonly holes: Hole[] = [];
  private readonly closed: string[] = [];
  private open = '';
  private aliases = 0;
  private expressions = 0;
  /** False once it holds the time or an author's SQL, whose result may depend on more than the rows. */
  isRepeatable = true;

  constructor(private readonly dialect: Dialect['name']) {}

  get texts(): string[] {
    return [...this.closed, this.open];
  }

  text(sql: string): this {
    this.open += sql;
    return this;
  }

  /** `whole` keeps `IN (…)` from cutting text at its commas. */
  value(value: Datum, name = ''): this {
    return this.hole({ name, values: [value.type === 'text' && !value.whole ? { ...value, whole: true } : value] });
  }

  list<Item>(items: readonly Item[], write: (item: Item, at: number) => unknown, separator = ', '): this {
    for (const [at, item] of items.entries()) {
      if (at > 0) this.text(separator);
      write(item, at);
    }
    return this;
  }

  expression(expression: Expression, range: Range): this {
    if (++this.expressions > MOST_EXPRESSIONS) throw new MockError('the condition is too large.', 400);
    switch (expression.kind) {
      case 'column':
        return this.along(expression, range, ({ qualifier }) =>
          this.text(qualifier + quoteName(expression.column.name)),
        );
      case 'rowNumber':
        return this.text(range.qualifier + quoteName(rowidName(range)));
      case 'value':
        return this.value(expression.value, expression.name);
      case 'call':
        return this.call(expression, range);
      case 'some':
        return this.some(expression, range);
      case 'count':
        return this.along(expression, range, (near) =>
          this.related('count(*)', expression.relation, near, range, expression.where),
        );
      case 'sql':
        this.isRepeatable = false;
        this.text('(');
        for (const part of expression.parts) typeof part === 'string' ? this.text(part) : this.hole(part);
        // The author's SQL may end in a comment.
        return this.text('\n)');
    }
  }

  private hole(hole: Hole): this {
    this.closed.push(this.open);
    this.open = '';
    this.holes.push(hole);
    return this;
  }

  private call({ operator, operands }: Expression & { kind: 'call' }, range: Range): this {
    if (operator === 'and' || operator === 'or') return this.chain(operands, operator, range);
    if (operator === 'now') this.isRepeatable = false;
    const spelling = OPERATORS[operator];
    const sql = typeof spelling === 'string' ? spelling : spelling[this.dialect === 'sqlite' ? 0 : 1];
    if (sql === null) throw new MockError(`"${operator}" is not there for the tables of a Database.script.`, 501);
    const operand = (one: Expression): this =>
      one.kind === 'call' || one.kind === 'some'
        ? this.text('(').expression(one, range).text(')')
        : this.expression(this.dialect === 'hsqldb' && operator !== 'like' ? asMoment(one, operands[0]) : one, range);
    for (const [at, piece] of sql.split(OPERAND).entries()) {
      if (at % 2 === 0) this.text(piece);
      else if (piece === '*') this.list(operands.slice(1), operand);
      else operand(operands[Number(piece) - 1] as Expression);
    }
    return this;
  }

  private chain(operands: readonly Expression[], operator: 'and' | 'or', range: Range): this {
    if (operands.length === 0) return this.text(operator === 'and' ? '1 = 1' : '1 = 0');
    const half = operands.length >> 1;
    const links: readonly Expression[] =
      operands.length <= LONGEST_CHAIN
        ? operands
        : [operands.slice(0, half), operands.slice(half)].map((some) => ({ kind: 'call', operator, operands: some }));
    const link = (one: Expression): this =>
      one.kind === 'call' && (one.operator === 'and' || one.operator === 'or')
        ? this.text('(').expression(one, range).text(')')
        : this.expression(one, range);
    return this.list(links, link, ` ${operator.toUpperCase()} `);
  }

  private some(expression: Expression & { kind: 'some' | 'count' }, range: Range): this {
    const { relation, where, via = [] } = expression;
    const [[column, further], [other]] = [relation.columns, relation.targetColumns];
    if (via.length > 0) return this.expression({ ...expression, kind: 'count' }, range).text(' > 0');
    const near = outward(range, expression);
    if (further || !column || !other || (where && looksOutward(where, 0)))
      return this.text('EXISTS ').related('1', relation, near, range, where);
    // In this form SQLite can start from the related rows that fit, where `EXISTS` would try every row.
    const [inner, from] = this.aliased(relation, range);
    this.text(
      `${near.qualifier}${quoteName(column.name)} IN (SELECT ${inner.qualifier}${quoteName(other.name)} ${from}`,
    );
    return (where ? this.text(' WHERE ').expression(where, inner) : this).text(')');
  }

  /** Writes a value of the row at the path's end, inside a subquery for each parent on the way. */
  private along(path: Path, range: Range, write: (end: Range) => unknown): this {
    const next = (near: Range, [relation, ...rest]: readonly Relation[]): unknown =>
      relation ? this.related((inner) => next(inner, rest), relation, near, range) : write(near);
    next(outward(range, path), path.via ?? []);
    return this;
  }

  private related(
    item: string | ((inner: Range) => unknown),
    relation: Relation,
    near: Range,
    outer: Range,
    where?: Expression,
  ): this {
    const [inner, from] = this.aliased(relation, outer);
    const joins = relation.targetColumns.map(
      ({ name }, at) =>
        `${inner.qualifier}${quoteName(name)} = ${near.qualifier}${quoteName(relation.columns[at]?.name ?? '')}`,
    );
    this.text('(SELECT ');
    typeof item === 'string' ? this.text(item) : item(inner);
    this.text(` ${from} WHERE ${joins.join(' AND ')}`);
    return (where ? this.text(' AND (').expression(where, inner).text(')') : this).text(')');
  }

  private aliased({ target }: Relation, outer: Range): [range: Range, from: string] {
    const alias = `"#${++this.aliases}"`;
    return [{ qualifier: `${alias}.`, columns: target.columns, outer }, `FROM ${quoteName(target.name)} AS ${alias}`];
  }
}

/** HSQLDB reads a timestamp in one spelling, and finds no rows for another. As in its files, an offset means UTC. */
function asMoment(operand: Expression, subject: Expression | undefined): Expression {
  const isMoment = subject?.kind === 'column' && ['date', 'timestamp'].includes(subject.column.type);
  if (!isMoment || operand.kind !== 'value' || operand.value.type !== 'text') return operand;
  const key = instantKey(operand.value.text);
  if (key === undefined || key.length === 10) return key ? { ...operand, value: { type: 'text', text: key } } : operand;
  return { ...operand, value: { type: 'timestamp', text: key.replace('T', ' ') } };
}

function outward(range: Range, { up = 0 }: Path): Range {
  return up > 0 && range.outer ? outward(range.outer, { up: up - 1 }) : range;
}

/** Whether it reads a row that is more than `depth` levels further out. */
function looksOutward(expression: Expression, depth: number): boolean {
  if (expression.kind === 'call') return expression.operands.some((operand) => looksOutward(operand, depth));
  if ('up' in expression && (expression.up ?? 0) > depth) return true;
  return 'where' in expression && expression.where !== undefined && looksOutward(expression.where, depth + 1);
}
