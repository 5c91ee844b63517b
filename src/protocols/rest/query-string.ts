import { MockError } from '../../base/errors/mock-error.js';
import { nearest } from '../../base/errors/nearest.js';
import { allOf, cell, type Expression, ROW_NUMBER, through } from '../../data/expressions/expression.js';
import {
  type Comparison,
  filterCondition,
  hintForFilter,
  search,
  splitSuffix,
} from '../../data/expressions/filters.js';
import type { Relation, TableModel } from '../../data/model/model.js';
import type { Column } from '../../data/model/table.js';
import type { ApiCall } from '../../data/rows/protocol.js';
import type { OrderTerm } from '../../data/rows/read.js';
import { MOST_VALUES, quoted, tooManyValues } from '../../data/sql/fill.js';
import type { QueryField } from '../../data/transformer/exchange.js';
import type { Resource } from './resource.js';
import { NUMBER, subjectOf } from './routes.js';
import { PARAMETERS, type Parameter } from './style.js';

const JSON_SERVER_PARAMETERS = [
  '_page',
  '_limit',
  '_per_page',
  '_start',
  '_end',
  '_sort',
  '_order',
  '_embed',
  '_expand',
];
/** SQLite joins 64 tables at the most, and no real filter comes near. */
const MOST_RELATIONS = 20;

/** A column, or one at the end of some relations. */
interface Field {
  readonly relations: readonly Relation[];
  readonly column: Column;
}

const refusal = (parameter: string, cause: string): MockError =>
  new MockError(`parameter ${quoted(parameter)}${cause}`, 400);

/** A request's query parameters, read for one resource. Each fault is a 400 that names the parameter. */
export class QueryString {
  private readonly own = new Map<Parameter, readonly string[]>();
  private readonly others: QueryField[] = [];

  /** `takes` are the parameters that mean something on this route. */
  constructor(
    private readonly resource: Resource,
    { request }: ApiCall,
    takes: readonly Parameter[] = PARAMETERS,
  ) {
    for (const field of request.queryFields?.() ?? []) {
      if (resource.ignoreParameters.includes(field.name)) continue;
      const parameter = takes.find((one) => resource.parameters[one] === field.name);
      const values = field.values.filter((value) => value !== '');
      if (parameter) this.own.set(parameter, values);
      else if (!resource.placeholders.has(field.name)) this.others.push({ ...field, values });
    }
  }

  has(parameter: Parameter): boolean {
    return (this.own.get(parameter)?.length ?? 0) > 0;
  }

  text(parameter: Parameter): string | undefined {
    const [text, ...rest] = this.own.get(parameter) ?? [];
    if (rest.some((other) => other !== text)) throw refusal(this.resource.parameters[parameter], ' is given twice.');
    return text;
  }

  /** Of `a,b`, which may be repeated. */
  items(parameter: Parameter): string[] {
    const { table } = this.resource;
    const split = (text: string): string[] =>
      table.column(text) ? [text] : text.split(',').map((item) => item.trim());
    return (this.own.get(parameter) ?? []).flatMap(split).filter((item) => item !== '');
  }

  number(parameter: Parameter, least = 0): number | undefined {
    const text = this.text(parameter);
    if (text === undefined) return undefined;
    if (/^\d{1,12}$/.test(text) && Number(text) >= least) return Number(text);
    const needs = `a whole number${least > 0 ? ` from ${least}` : ''}, of at most 12 digits`;
    throw refusal(this.resource.parameters[parameter], ` must be ${needs}, but is ${quoted(text)}.`);
  }

  /** Undefined for the order by key. */
  order(): OrderTerm[] | undefined {
    const { parameters, key } = this.resource;
    const directions = this.items('order');
    const wrong = directions.find((direction) => !/^(?:asc|desc)$/i.test(direction));
    if (wrong !== undefined) throw refusal(parameters.order, ` must be ASC or DESC, but is ${quoted(wrong)}.`);
    const isDescending = (at: number): boolean => /^d/i.test(directions[directions.length === 1 ? 0 : at] ?? '');
    const usual = this.resource.sort
      ?.split(',')
      .map((term) => (directions.length > 0 ? term.trim().replace(/^-/, '') : term.trim()));
    const names = this.has('sort') ? this.sortTerms() : (usual ?? []);
    if (names.length === 0)
      return [{ by: key.length === 1 && key[0] ? cell(key[0]) : ROW_NUMBER, descending: isDescending(0) }];
    return [...new Set(names)].map((text, at): OrderTerm => {
      const name = this.field(text) ? text : text.replace(/^[-+]/, '');
      // The stub's own order may go by a column that it masks.
      const masked = this.has('sort') ? undefined : this.resource.table.column(name);
      const field = this.field(name) ?? (masked && { relations: [], column: masked });
      if (!field) throw refusal(parameters.sort, `: ${quoted(name)} is no column${this.hintFor(name, [])}`);
      const children = field.relations.find(({ kind }) => kind === 'children');
      if (children) throw refusal(parameters.sort, `: a row has many ${children.name}, so they give it no order.`);
      const by = field.column === NUMBER ? ROW_NUMBER : cell(field.column, field.relations);
      return { by, descending: (name !== text && text.startsWith('-')) || isDescending(at) };
    });
  }

  /** Other servers write `-name` as `name:desc`, `name,desc` or `name desc`. */
  private sortTerms(): string[] {
    const terms: string[] = [];
    for (const item of this.items('sort')) {
      const [, name, direction] = (!this.field(item) && /^(?:(.+)[:_ ])?(asc|desc)$/is.exec(item)) || [];
      const term = direction === undefined ? item : (name ?? terms.pop() ?? item);
      terms.push(/^d/i.test(direction ?? '') && term !== item ? `-${term}` : term);
    }
    return terms;
  }

  /** What the filters and `q` ask for. */
  condition(): Expression | undefined {
    const { table, visibility } = this.resource;
    const texts = this.own.get('q') ?? [];
    let size = texts.length * table.columns.length;
    const conditions = this.others.map((other): Expression | undefined => {
      const { name: parameter } = other;
      const { stem = '', comparison = 'eq' as Comparison } = this.field(parameter)
        ? { stem: parameter }
        : (splitSuffix(parameter) ?? {});
      const field = this.field(stem);
      if (!field) this.refuseUnknown(other);
      const values = [...new Set(other.values)];
      size += values.length;
      if (size > MOST_VALUES) throw tooManyValues();
      if (!field || values.length === 0) return undefined;
      const { column, relations } = field;
      const filter = { parameter, values, comparison, column, subject: subjectOf(column), findsItems: true };
      // A row with no parent has no value there, as if the cell were empty.
      if (
        relations.length > 0 &&
        relations.every(({ kind }) => kind === 'parent') &&
        ['ne', 'null'].includes(comparison)
      )
        return filterCondition({ ...filter, subject: cell(column, relations) });
      return through(relations, filterCondition(filter));
    });
    return allOf([...conditions, texts.length > 0 ? search(visibility.columns(table), texts) : undefined]);
  }

  /** For a route that has no filters. */
  refuseOthers(): void {
    const { table, parameters } = this.resource;
    for (const other of this.others) {
      if (this.mayPass(other)) continue;
      const choices = `Only "${parameters.embed}" and "${parameters.fields}" go with this request for ${table.name}.`;
      throw refusal(other.name, ` means nothing here. ${choices}`);
    }
  }

  private mayPass({ name, isExpected }: QueryField): boolean {
    if (isExpected) return true;
    if (JSON_SERVER_PARAMETERS.includes(name))
      throw refusal(name, ' is json-server\'s. To answer as that does, set "style": "json-server".');
    return name === '' || name.startsWith('_');
  }

  private refuseUnknown(field: QueryField): void {
    if (this.mayPass(field)) return;
    throw refusal(field.name, ` is no column${this.hintFor(field.name, Object.values(this.resource.parameters))}`);
  }

  private field(name: string): Field | undefined {
    const { numberField, visibility } = this.resource;
    if (name === numberField) return { relations: [], column: NUMBER };
    const { relations, table: last, rest } = this.follow(name);
    const column = visibility.column(last, rest);
    return column && { relations, column };
  }

  /** Goes along the relations that the name starts with. */
  private follow(name: string): { relations: Relation[]; table: TableModel; rest: string } {
    const { visibility } = this.resource;
    const found = { relations: [] as Relation[], table: this.resource.table, rest: name };
    while (found.relations.length < MOST_RELATIONS) {
      const dot = found.rest.indexOf('.');
      const relation = dot < 0 ? undefined : visibility.relation(found.table, found.rest.slice(0, dot));
      if (!relation) break;
      found.relations.push(relation);
      [found.table, found.rest] = [relation.target, found.rest.slice(dot + 1)];
    }
    return found;
  }

  private hintFor(name: string, parameters: readonly string[]): string {
    const { visibility } = this.resource;
    const { table, rest } = this.follow(name);
    const above = name.slice(0, name.length - rest.length);
    const [, first = '', inner] = /^([^.]*)(\..*)?/s.exec(rest) ?? [];
    const relation =
      inner &&
      nearest(
        first,
        visibility.relations(table).map((one) => one.name),
      );
    const hint = relation
      ? ` Did you mean "${above}${relation}${inner}"?`
      : hintForFilter(rest, visibility.columns(table), parameters, above);
    return ` of ${table.name}.${hint}`;
  }
}
