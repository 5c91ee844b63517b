import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { Model, Relation, TableModel } from '../../data/model/model.js';
import { bareName, freeName } from '../../data/model/names.js';
import type { Column } from '../../data/model/table.js';
import type { AuthorSql } from '../../data/rows/author-sql.js';
import type { Row } from '../../data/rows/read.js';
import type { ResultColumn } from '../../data/sql/dialect.js';
import type { NodeKeys } from '../../data/transformer/keys.js';
import type { Plan, RowsNode } from '../../data/transformer/plan.js';
import type { Run } from '../../data/transformer/run.js';
import type { Scope } from '../../data/transformer/scope.js';
import { PARAMETERS, type Parameter, type Style, type StyleKeys } from './style.js';

/** The keys of a stub with `table` or `api`, once the schema has passed them. */
export interface RestKeys
  extends Pick<
    NodeKeys,
    'mask' | 'subqueries' | 'later' | 'includeNulls' | 'computedBooleans' | 'rawParameters' | 'resultType'
  > {
  readonly table?: string;
  readonly key?: string | readonly string[];
  readonly operation?: Resource['operation'];
  readonly sort?: string;
  readonly readOnly?: readonly string[];
  readonly nullFields?: readonly string[];
  readonly ignoreParameters?: readonly string[];
  readonly embed?: readonly string[];
  readonly where?: string;
  readonly set?: Readonly<Record<string, string>>;
  readonly root?: string;
  readonly tables?: readonly string[];
  readonly style?: 'plain' | 'json-server' | StyleKeys;
}

/** What a stub lets a request see of the model. It holds wherever a table is reached, also through a relation. */
export class Visibility {
  constructor(
    private readonly masked: ReadonlySet<Column>,
    private readonly tables: readonly TableModel[] | undefined,
  ) {}

  shows(table: TableModel): boolean {
    return this.tables?.includes(table) ?? true;
  }

  columns(table: TableModel): Column[] {
    return table.columns.filter((column) => !this.masked.has(column));
  }

  hidden(table: TableModel): Column[] {
    return table.columns.filter((column) => this.masked.has(column));
  }

  column(table: TableModel, name: string): Column | undefined {
    const column = table.column(name);
    return column && !this.masked.has(column) ? column : undefined;
  }

  relations(table: TableModel): Relation[] {
    return table.relations.filter(({ target }) => this.shows(target));
  }

  relation(table: TableModel, name: string): Relation | undefined {
    const relation = table.relation(name);
    return relation && this.shows(relation.target) ? relation : undefined;
  }

  /** Throws a 400 with the nearest name. `asker` is what named it. */
  requireRelation(table: TableModel, name: string, asker: string): Relation {
    const relation = this.relation(table, name);
    if (relation) return relation;
    const names = this.relations(table).map((one) => one.name);
    const hint = suggestion(name, names) || ` It has none. Declare one in tables.${table.name}.references.`;
    throw new MockError(`${asker}: ${table.name} has no relation ${JSON.stringify(name.slice(0, 60))}.${hint}`, 400);
  }
}

/** One table, as a stub serves it. */
export interface Resource {
  readonly table: TableModel;
  /** What tells its rows apart. */
  readonly key: readonly Column[];
  /** Undefined if the key is one column, or if the stub masks it. */
  readonly numberField: string | undefined;
  /** What a request with a body does, whatever its method. */
  readonly operation: 'create' | 'replace' | 'patch' | 'upsert' | undefined;
  /** The order of a list whose request asks for none. */
  readonly sort: string | undefined;
  /** A body cannot set them, and a `PUT` leaves them. */
  readonly readOnly: readonly Column[];
  /** Those that are written as null, where others are left out. */
  readonly nullFields: ReadonlySet<string>;
  readonly ignoreParameters: readonly string[];
  readonly visibility: Visibility;
  readonly style: Style;
  readonly parameters: Readonly<Record<Parameter, string>>;
  readonly includeNulls: boolean;
  /** Rows are shown as their JSON file has them: with no number, and with the nulls that it writes. */
  readonly isAsInFile: boolean;
  /** The stub's own status, if it is not 200. It replaces that of a success. */
  readonly status: number | undefined;
  readonly embed: readonly string[];
  readonly where: AuthorSql | undefined;
  readonly set: ReadonlyMap<Column, AuthorSql>;
  /** A plan with no query, and with the stub's `subqueries` and `later`. */
  readonly plan: Plan | undefined;
  /** The query parameters that the stub's SQL reads. */
  readonly placeholders: ReadonlySet<string>;
}

/** Where no one column is the key, rows go by their numbers, in a field of this name. */
export function numberField(table: TableModel, key = table.key): string | undefined {
  return key.length === 1 ? undefined : freeName('id', table.columns);
}

/** A column keeps its name as a filter, so a parameter that the style does not name gets an underscore. */
export function parameterNames(table: TableModel, { written }: Style): Resource['parameters'] {
  const taken = [...table.columns, ...Object.values(written.parameters ?? {}).map((name) => ({ name }))];
  const names = PARAMETERS.map((name) => [name, written.parameters?.[name] ?? freeName(name, taken)]);
  return Object.fromEntries(names) as Resource['parameters'];
}

/** The tables as a stub serves them where it says nothing about them in particular. */
export class Resources {
  private readonly made = new Map<TableModel, Resource>();

  constructor(
    private readonly model: Model,
    readonly visibility: Visibility,
    private readonly make: (table: TableModel) => Resource,
  ) {}

  of(table: TableModel): Resource {
    const resource = this.made.get(table) ?? this.make(table);
    this.made.set(table, resource);
    return resource;
  }

  /** `Order Details` is also `order-details`. */
  named(name: string): Resource | undefined {
    const { model } = this;
    const table = model.table(name) ?? model.tables.find((one) => name !== '' && bareName(one.name) === bareName(name));
    return table && this.visibility.shows(table) ? this.of(table) : undefined;
  }
}

export function nodeOf({ plan }: Resource): RowsNode | undefined {
  return plan?.root.node.kind === 'rows' ? plan.root.node : undefined;
}

/** In the stub's own SQL, a column's name is the row's cell. */
export function scopeOf({ table, key }: Resource, row: Row): Scope {
  const names = [...table.columns.map(({ name }) => name), numberField(table, key) ?? []].flat();
  const labels = new Map(names.map((name, at) => [name, { at, column: row.statement.columns[at] as ResultColumn }]));
  return { outer: undefined, labels, row: row.cells };
}

/** Plans the stub's `later` for the first row of an answer. */
export function planLater(resource: Resource, row: Row | undefined, run: Run): void {
  const queries = nodeOf(resource)?.later;
  if (!row || !queries?.length) return;
  run.deferred ??= [];
  run.deferred.push({ queries, scope: scopeOf(resource, row) });
}
