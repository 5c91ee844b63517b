import { allOf, anyOf, type Expression } from '../../expressions/expression.js';
import { filterCondition, search } from '../../expressions/filters.js';
import { SqlWriter } from '../../expressions/sql-writer.js';
import { quoteName } from '../../model/table.js';
import type { Catalog } from '../../sql/dialect.js';
import { MOST_VALUES, tooManyValues } from '../../sql/fill.js';
import type { QueryField } from '../exchange.js';
import type { FilterKeys } from '../keys.js';
import type { Fragment } from '../parameter.js';
import type { Query } from '../query.js';
import type { Run } from '../run.js';
import { columnsOf } from '../table-columns.js';
import { nameAt, shareWhere, usesOf } from './qualifier.js';
import { termOf, unknownParameter } from './terms.js';

type Condition = readonly Fragment[];

/** Spelt as an optional filter that is off, so that the `WHERE` is dropped and a count need not read the rows. */
const EVERY_ROW: Condition = ["'' = ''"];
const PLAIN_WORD = /^[A-Za-z]\w*$/;

/** The custom parameter that turns a request's query string into a condition on one table. */
export class Filter {
  private knownQualifier: string | undefined;
  private neighbours: readonly Filter[] | undefined;

  constructor(
    private readonly name: string,
    private readonly keys: FilterKeys,
    private readonly plan: { readonly queries: readonly Query[]; readonly filters: readonly Filter[] },
  ) {}

  /** Throws a 400 for a parameter that nothing in the mapping takes, or a value of the wrong type. */
  condition(run: Run): Condition {
    const { database } = run.session.engine;
    const columns = columnsOf(this.keys.table, database);
    const conditions: Expression[] = [];
    let size = 0;
    for (const field of run.request.queryFields?.() ?? []) {
      const { name } = field;
      if (isPlaceholder(name, run)) continue;
      const term = termOf(name, columns);
      if (!term && !this.isForAnother(field, database)) throw unknownParameter(name, columns, placeholders(run));
      const values = [...new Set(field.values)].filter((value) => value !== '');
      if (!term || values.length === 0) continue;
      const searched = term.comparison === 'search' ? this.searchedWith(database) : [];
      const ranges = searched.map((filter) => ({ filter, columns: columnsOf(filter.keys.table, database).all }));
      size += values.length * Math.max(1, ranges.flatMap((range) => range.columns).length);
      if (size > MOST_VALUES) throw tooManyValues();
      if (term.comparison !== 'search') conditions.push(filterCondition({ parameter: name, values, ...term }));
      else conditions.push(anyOf(ranges.map(({ filter, columns: all }) => filter.written(search(all, values), run))));
    }
    const condition = allOf(conditions);
    if (!condition) return EVERY_ROW;
    return [
      '(',
      ...this.written(condition, run).parts.flatMap((part): readonly Fragment[] =>
        typeof part === 'string' ? [part] : part.values,
      ),
      ')',
    ];
  }

  /** A condition that names a column, and so shows whether the query knows the table by that name. */
  sample(catalog: Catalog): Condition {
    const [first] = columnsOf(this.keys.table, catalog).all;
    return [`(${this.qualifier()}${quoteName(first?.name ?? '')} IS NOT NULL)`];
  }

  /** The condition as SQL in which the table has the name that the query gives it. */
  private written(condition: Expression, { session: { engine } }: Run): Expression & { kind: 'sql' } {
    const range = { qualifier: this.qualifier(), columns: columnsOf(this.keys.table, engine.database).all };
    const { texts, holes } = new SqlWriter(engine.dialect.name).expression(condition, range);
    return { kind: 'sql', parts: texts.flatMap((text, at) => [text, ...holes.slice(at, at + 1)]) };
  }

  /** `q` finds a joined row that has the text in any of its tables: those of the filters that always stand beside this one. */
  private searchedWith(catalog: Catalog): Filter[] {
    const { filters, queries } = this.plan;
    const standsBeside = (other: Filter): boolean =>
      usesOf(this.name, queries).every((use) => usesOf(other.name, queries).some((one) => shareWhere(use, one)));
    this.neighbours ??= filters.filter((other) => other.name !== this.name && standsBeside(other));
    const searches = ({ keys }: Filter): boolean =>
      termOf('q', columnsOf(keys.table, catalog))?.comparison === 'search';
    return [this, ...this.neighbours.filter(searches)];
  }

  private isForAnother({ name, isExpected }: QueryField, catalog: Catalog): boolean {
    if (isExpected || name === '' || name.startsWith('_')) return true;
    return this.plan.filters.some(({ keys }) => termOf(name, columnsOf(keys.table, catalog)));
  }

  private qualifier(): string {
    if (this.knownQualifier === undefined) {
      const { as, table } = this.keys;
      const given = as && (PLAIN_WORD.test(as) ? as : quoteName(as));
      const name = given || nameAt(usesOf(this.name, this.plan.queries), table);
      this.knownQualifier = name === undefined ? '' : `${name}.`;
    }
    return this.knownQualifier;
  }
}

/** A path variable of the same name hides the query parameter from `${name}`. */
function isPlaceholder(name: string, { inputs, request }: Run): boolean {
  return inputs.has(`request.query.${name}`) || (inputs.has(name) && request.path(name) === undefined);
}

function placeholders({ inputs }: Run): string[] {
  return [...inputs]
    .map((input) => input.replace(/^request\.query\./, ''))
    .filter((name) => !/^(?:request\.|@)/.test(name));
}
