import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { stringifyJson } from '../../base/formats/json/json.js';
import type { Relation, TableModel } from '../../data/model/model.js';
import { fieldName } from '../../data/model/names.js';
import type { Column } from '../../data/model/table.js';
import { mergeFields, objectIn } from '../../data/rows/body.js';
import type { Embedding, Row } from '../../data/rows/read.js';
import type { Statement } from '../../data/sql/compile.js';
import { memo } from '../../data/sql/memo.js';
import { writeSubquery } from '../../data/transformer/answer.js';
import type { Subquery } from '../../data/transformer/plan.js';
import { type FieldSource, objectWriter, type RowShape } from '../../data/transformer/row-shape.js';
import type { Run } from '../../data/transformer/run.js';
import { nodeOf, numberField, type Resource, scopeOf } from './resource.js';

/** More would only come from a mistake, and each costs a query. */
const MOST_EMBEDDED = 100;

/** What an answer shows of a table's rows: which fields, and which relations with their own views. */
export class View {
  readonly children: { readonly relation: Relation; readonly view: View }[] = [];
  private readonly writers = new WeakMap<Statement, RowShape['members']>();
  /** Undefined for all. */
  private picked: Set<Column | string> | undefined;
  private readonly numberField: string | undefined;
  private readonly subqueries: readonly Subquery[];

  constructor(
    private readonly resource: Resource,
    private readonly table: TableModel,
    isRoot: boolean,
  ) {
    this.numberField = resource.isAsInFile
      ? undefined
      : table === resource.table
        ? resource.numberField
        : numberField(table);
    this.subqueries = (isRoot && nodeOf(resource)?.subqueries) || [];
  }

  /** Whether an answer holds more than the row's own content. */
  get reachesFurther(): boolean {
    return this.children.length > 0 || this.subqueries.length > 0;
  }

  /** The labels of the fields, in the order of an answer. */
  get fields(): string[] {
    return this.sources(undefined).map(({ label }) => label);
  }

  /** The stub's `where` holds for its table's rows wherever they are embedded. */
  embeddings(run: Run): Embedding[] {
    const { table, where } = this.resource;
    return this.children.map(({ relation, view }) => ({
      relation,
      where: relation.target === table ? where?.expression(run) : undefined,
      embed: view.embeddings(run),
    }));
  }

  embed(name: string, asker: string): View {
    const relation = this.resource.visibility.requireRelation(this.table, name, asker);
    const known = this.children.find((child) => child.relation === relation)?.view;
    if (known) return known;
    const view = new View(this.resource, relation.target, false);
    this.children.push({ relation, view });
    return view;
  }

  /** `total`, `address` for all of `address__…`, or `customer.name`, which also embeds the customer. */
  pick(name: string, asker: string): void {
    const { table } = this;
    const { visibility } = this.resource;
    const others = [this.numberField ?? [], ...this.subqueries.map(({ field }) => field)].flat();
    const columns = visibility.columns(table);
    const inside = columns.filter((column) => fieldName(column).toLowerCase().startsWith(`${name.toLowerCase()}.`));
    const found = [visibility.column(table, name) ?? inside, others.filter((other) => other === name)].flat();
    const [first = '', ...rest] = name.split('.');
    this.picked ??= new Set();
    for (const field of found) this.picked.add(field);
    if (found.length > 0) return;
    if (!visibility.relation(table, first)) {
      const hint = suggestion(name, [...columns.map(fieldName), ...others]);
      throw new MockError(`${asker}: ${table.name} has no field ${JSON.stringify(name.slice(0, 60))}.${hint}`, 400);
    }
    const view = this.embed(first, asker);
    if (rest.length > 0) view.pick(rest.join('.'), asker);
  }

  /** The row must have been read with `embeddings`. */
  json(row: Row, run: Run): string {
    let members = this.writers.get(row.statement);
    if (!members) {
      members = objectWriter(this.sources(row.statement), this.resource.includeNulls);
      this.writers.set(row.statement, members);
    }
    const text = `{${members(row.cells, this.reachesFurther ? this.results(row, run) : [])}}`;
    if (row.extraFields === undefined || this.picked) return text;
    return stringifyJson(mergeFields(objectIn(text), objectIn(row.extraFields)));
  }

  /** Each of `fields` as JSON text, or undefined for a null. */
  cells(row: Row, run: Run): (string | undefined)[] {
    const results = this.results(row, run);
    return this.sources(row.statement).map(({ read }) => read(row.cells, results));
  }

  /** Of the relations, and then of the subqueries. */
  private results(row: Row, run: Run): (string | undefined)[] {
    const results = this.children.map(({ relation, view }, at) => {
      const items = (row.embedded[at]?.rows ?? []).map((one) => view.json(one, run));
      return relation.kind === 'parent' ? items[0] : `[${items.join(',')}]`;
    });
    if (this.subqueries.length === 0) return results;
    const scope = scopeOf(this.resource, row);
    return [
      ...results,
      ...this.subqueries.map((one) => (this.isPicked(one.field) ? writeSubquery(one, scope, run) : undefined)),
    ];
  }

  private isPicked(field: Column | string): boolean {
    return this.picked?.has(field) ?? true;
  }

  private sources(statement: Statement | undefined): FieldSource[] {
    const { table, numberField: number, children } = this;
    const isNullShown = (label: string): boolean =>
      table === this.resource.table && this.resource.nullFields.has(label);
    const cell = ({ name: label, isNested, hasNulls }: Column, at: number): FieldSource => {
      const absent = (hasNulls && this.resource.isAsInFile) || isNullShown(label) ? 'null' : undefined;
      const json = statement?.columns[at]?.json ?? String;
      return { label, isNested, read: (cells) => (cells[at] === null ? absent : json(cells[at] as string)) };
    };
    const result = (label: string, at: number): FieldSource => ({
      label,
      read: (_, results) => results[at] ?? (isNullShown(label) ? 'null' : undefined),
    });
    const columns = this.resource.visibility.columns(table).filter((column) => this.isPicked(column));
    return [
      ...(number !== undefined && this.isPicked(number)
        ? [cell({ name: number, type: 'integer' }, table.columns.length)]
        : []),
      ...columns.map((column) => cell(column, table.columns.indexOf(column))),
      ...children.map(({ relation }, at) => result(relation.name, at)),
      ...this.subqueries.flatMap(({ field }, at) => (this.isPicked(field) ? result(field, children.length + at) : [])),
    ];
  }
}

const views = new WeakMap<Resource, (key: string) => View>();

/** The view with the stub's own `embed`, and with these relations and fields. Throws a 400 for a wrong name. */
export function viewOf(resource: Resource, embed: readonly string[], fields: readonly string[] | undefined): View {
  let known = views.get(resource);
  if (!known) {
    known = memo((key) => makeView(resource, ...(JSON.parse(key) as [string[], string[] | null])));
    views.set(resource, known);
  }
  return known(embed.length === 0 && !fields ? '[[],null]' : JSON.stringify([embed, fields]));
}

function makeView(resource: Resource, embed: readonly string[], fields: readonly string[] | null): View {
  const { parameters } = resource;
  const root = new View(resource, resource.table, true);
  if (embed.length > MOST_EMBEDDED)
    throw new MockError(`parameter "${parameters.embed}" names over ${MOST_EMBEDDED} relations.`, 400);
  const add = (path: string, asker: string): View =>
    path.split('.').reduce((view, name) => view.embed(name, asker), root);
  for (const path of resource.embed) add(path, 'embed');
  for (const path of embed) add(path, `parameter "${parameters.embed}"`);
  for (const name of fields ?? []) root.pick(name, `parameter "${parameters.fields}"`);
  return root;
}
