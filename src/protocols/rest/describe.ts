import { isJsonObject, type JsonObject, type JsonValue, setOwn } from '../../base/formats/json/json.js';
import type { TableModel } from '../../data/model/model.js';
import { fieldName, fieldPath } from '../../data/model/names.js';
import type { Column } from '../../data/model/table.js';
import type { DescribedOperation, DescribedResponse, Describing } from '../../data/rows/description.js';
import { nodeOf, numberField, type Resource } from './resource.js';
import type { RouteShape } from './routes.js';
import { PLAIN_LIST } from './style.js';
import { type View, viewOf } from './view.js';

const TEXT: JsonObject = { type: 'string' };
const WHOLE: JsonObject = { type: 'integer', minimum: 0 };
const TRUTH: JsonObject = { type: 'boolean' };
const listOf = (items: JsonObject): JsonObject => ({ type: 'array', items });
const objectOf = (properties: JsonObject): JsonObject => ({ type: 'object', properties });
const orNull = (schema: JsonObject): JsonObject =>
  typeof schema.type === 'string' && !schema.enum && schema.const === undefined
    ? { ...schema, type: [schema.type, 'null'] }
    : Object.keys(schema).length === 0
      ? schema
      : { anyOf: [schema, { type: 'null' }] };

const FIELDS = listOf({ ...objectOf({ field: TEXT, message: TEXT }), required: ['field', 'message'] });
const ERROR = { ...objectOf({ error: TEXT, fields: FIELDS }), required: ['error'] };

/** The values of a style that are always there, and those that may be null. */
const SURE_VALUES: Readonly<Record<string, JsonObject>> = {
  ...Object.fromEntries(['total', 'count', 'pageSize', 'status'].map((name) => [name, WHOLE])),
  ...Object.fromEntries(['hasMore', 'hasPrevious', 'isFirst', 'isLast', 'isEmpty'].map((name) => [name, TRUTH])),
  message: TEXT,
};
const OTHER_VALUES: Readonly<Record<string, JsonObject>> = {
  ...Object.fromEntries(['nextCursor', 'nextUrl', 'previousUrl', 'firstUrl', 'lastUrl'].map((name) => [name, TEXT])),
  fields: FIELDS,
};

/** The schema of what a style's template gives. `rows` has those of `${rows}` or `${row}`. */
function schemaOfTemplate(template: JsonValue, rows: Readonly<Record<string, JsonObject>>): JsonObject {
  if (typeof template === 'string') {
    const [, name, other] = /^\$\{(\w*)(?:\?|:-([^}]*))?\}$/.exec(template) ?? [];
    if (name === undefined) return TEXT;
    return rows[name] ?? SURE_VALUES[name] ?? (other === undefined ? orNull(OTHER_VALUES[name] ?? WHOLE) : {});
  }
  if (Array.isArray(template)) return { type: 'array' };
  if (!isJsonObject(template)) return { const: template };
  const entries = Object.entries(template);
  return {
    ...objectOf(Object.fromEntries(entries.map(([key, value]) => [key, schemaOfTemplate(value, rows)]))),
    required: entries.flatMap(([key, value]) => (/\?\}$/.test(String(value)) ? [] : key)),
  };
}

/** Puts a field's schema into an object's, inside further objects where its label has `__`. */
function addField(object: JsonObject, label: string, schema: JsonObject, isRequired = false): void {
  let owner = object;
  for (const [at, key] of fieldPath(label).entries()) {
    const properties = owner.properties as JsonObject;
    if (isRequired) owner.required = [...new Set([...((owner.required ?? []) as string[]), key])];
    const isLast = at === fieldPath(label).length - 1;
    const known = Object.hasOwn(properties, key) ? (properties[key] as JsonObject) : undefined;
    owner = isLast ? schema : known?.properties ? known : objectOf({});
    setOwn(properties, key, owner);
  }
}

/** Describes one stub's routes for OpenAPI, with the tables' relations and rules. */
export class Describer {
  constructor(private readonly describing: Describing) {}

  operations({ resource, isItem, path, variables }: RouteShape): DescribedOperation[] {
    const { table, style, parameters, operation } = resource;
    const { written } = style;
    const row = this.answerRow(resource, table, viewOf(resource, [], undefined), true);
    const item = written.item === '' ? undefined : schemaOfTemplate(written.item ?? '${row}', { row });
    const view = { [parameters.embed]: TEXT, [parameters.fields]: TEXT };
    const success = (status: number, headers: string[], schema = item): DescribedResponse => ({
      status,
      headers,
      ...(status !== 204 && schema && { type: 'application/json', schema }),
    });
    const error = written.error === undefined ? ERROR : schemaOfTemplate(written.error, {});
    const errors = (...statuses: number[]): DescribedResponse[] =>
      [...new Set([400, ...(variables.size > 0 || isItem ? [404] : []), ...statuses])].map((status) => ({
        status,
        headers: [],
        type: written.errorType?.split(';')[0] ?? 'application/json',
        schema: status === 404 && written.notFound !== undefined ? schemaOfTemplate(written.notFound, {}) : error,
      }));
    const invalid = Number(written.invalidStatus ?? 400);
    const statusOf = (name: 'create' | 'update' | 'delete', usual: number): number =>
      Number(written.statuses?.[name] ?? resource.status ?? usual);
    const fixed = [...variables.values(), ...resource.set.keys()];
    const body = (isWhole: boolean): JsonObject =>
      schemaOfTemplate(written.request ?? '${row}', { row: this.bodyRow(resource, table, fixed, isWhole) });
    const common = {
      path,
      variables: Object.fromEntries(
        Array.from(variables, ([name, column]) => [name, this.describing.cell(column, table)]),
      ),
      query: view,
    };
    const write = (method: string, does: NonNullable<Resource['operation']>): DescribedOperation => ({
      ...common,
      method,
      body: body(does !== 'patch'),
      responses: [
        ...(does === 'create' || does === 'upsert' ? [success(statusOf('create', 201), ['ETag', 'Location'])] : []),
        ...(does === 'create' ? [] : [success(statusOf('update', 200), ['ETag'])]),
        ...errors(invalid, 409, ...(does === 'create' ? [] : [412])),
      ],
    });
    if (operation) return ['POST', 'PUT', 'PATCH'].map((method) => write(method, operation));
    const ok = resource.status ?? 200;
    if (isItem) {
      return [
        {
          ...common,
          method: 'GET',
          responses: [success(ok, ['ETag']), { status: 304, headers: ['ETag'] }, ...errors()],
        },
        write('PUT', 'replace'),
        write('PATCH', 'patch'),
        { ...common, method: 'DELETE', responses: [success(statusOf('delete', 204), []), ...errors(409, 412)] },
      ];
    }
    const list = schemaOfTemplate(written.list ?? PLAIN_LIST, { rows: listOf(row) });
    const headers = Object.keys(written.headers ?? {});
    const responses = [success(ok, headers, list), { status: ok, headers, type: 'text/csv' }, ...errors()];
    return [
      { ...common, method: 'GET', query: { ...this.filters(resource), ...view }, responses },
      write('POST', 'create'),
    ];
  }

  private filters({ table, visibility, parameters }: Resource): Record<string, JsonObject> {
    const filters = visibility.columns(table).flatMap((column): [string, JsonObject][] => {
      const [name, { type }] = [fieldName(column), column];
      // A date may be spelled as its file does, and a range takes a month.
      const value = ['integer', 'decimal', 'boolean'].includes(type) ? this.describing.cell(column, table) : TEXT;
      const ranges = type === 'json' || type === 'boolean' ? [] : ['gte', 'gt', 'lte', 'lt'];
      return [
        [name, listOf(value)],
        [`${name}_ne`, listOf(value)],
        ...ranges.map((suffix): [string, JsonObject] => [`${name}_${suffix}`, value]),
        ...(type === 'decimal' || type === 'boolean' ? [] : [[`${name}_like`, TEXT] as [string, JsonObject]]),
        [`${name}_null`, TRUTH],
      ];
    });
    const { limit, page, offset, cursor, sort, order, q } = parameters;
    return {
      ...Object.fromEntries(filters),
      ...Object.fromEntries([cursor, sort, order, q].map((name) => [name, TEXT])),
      ...Object.fromEntries([limit, page, offset].map((name) => [name, WHOLE])),
    };
  }

  private cell(table: TableModel, column: Column): JsonObject {
    const rule = table.rules.get(column);
    const reference = table.references.find(({ columns }) => columns.includes(column));
    const notes = [
      reference ? `Refers to ${reference.parent.name}.` : [],
      reference?.onDelete ? `On delete: ${reference.onDelete}.` : [],
      rule?.unique ? 'Unique.' : [],
    ].flat();
    return {
      ...this.describing.cell(column, table),
      ...rule?.schema,
      ...(rule?.default !== undefined && { default: rule.default }),
      ...(notes.length > 0 && { description: notes.join(' ') }),
    };
  }

  /** A row that the stub shows in the usual way has a name, and any of its relations may be embedded. */
  private answerRow(resource: Resource, table: TableModel, view: View | undefined, isRoot = false): JsonObject {
    const subqueries = (isRoot && nodeOf(resource)?.subqueries) || [];
    const make = (): JsonObject => {
      const { includeNulls, nullFields, visibility } = resource;
      const isOwn = table === resource.table;
      const schema = objectOf({});
      const number = isOwn ? resource.numberField : numberField(table);
      if (number !== undefined) addField(schema, number, WHOLE);
      for (const column of visibility.columns(table)) {
        const mayBeNull = includeNulls || (isOwn && nullFields.has(column.name));
        addField(schema, column.name, mayBeNull ? orNull(this.cell(table, column)) : this.cell(table, column));
      }
      for (const relation of visibility.relations(table)) {
        const inner = view?.children.find((child) => child.relation === relation)?.view;
        if (!inner && !this.describing.named) continue;
        const target = this.answerRow(resource, relation.target, inner);
        addField(
          schema,
          relation.name,
          relation.kind === 'children' ? listOf(target) : includeNulls ? orNull(target) : target,
        );
      }
      for (const { field } of subqueries) addField(schema, field, {});
      return schema;
    };
    const isUsual = !view?.children.length && subqueries.length === 0;
    return (isUsual && this.describing.named?.(table.name, make)) || make();
  }

  /** With `isWhole`, it must have each column that is required and that nothing else fills. */
  private bodyRow(
    resource: Resource,
    table: TableModel,
    fixed: readonly Column[],
    isWhole: boolean,
    depth = 0,
  ): JsonObject {
    const schema = objectOf({});
    for (const column of table.columns) {
      if (fixed.includes(column) || (depth === 0 && resource.readOnly.includes(column))) continue;
      const rule = table.rules.get(column);
      const isFilled = rule?.default !== undefined || rule?.defaultSql !== undefined || table.key.includes(column);
      const own = this.cell(table, column);
      addField(schema, column.name, rule?.required ? own : orNull(own), isWhole && !!rule?.required && !isFilled);
    }
    for (const { kind, name, target, targetColumns } of resource.visibility.relations(table)) {
      if (kind !== 'children') continue;
      // Children of children are taken too, and described with their own table.
      const child = depth === 0 ? this.bodyRow(resource, target, targetColumns, true, 1) : { type: 'object' };
      addField(schema, name, listOf(child));
    }
    return schema;
  }
}

/** The same routes with json-server's envelopes and parameters. */
export function describeAsJsonServer(shape: RouteShape, describing: Describing): DescribedOperation[] {
  const written = {
    list: '${rows}',
    item: '${row}',
    error: {},
    headers: { 'X-Total-Count': '', Link: '' },
    statuses: { delete: 200 },
  };
  const resource = { ...shape.resource, includeNulls: true, style: { ...shape.resource.style, written } };
  const isOurs = (name: string): boolean =>
    /_(?:gt|lt|null)$/.test(name) || Object.values(resource.parameters).includes(name);
  const ofLists = { q: TEXT, _sort: TEXT, _order: TEXT, _page: WHOLE, _limit: WHOLE, _start: WHOLE, _end: WHOLE };
  return new Describer(describing).operations({ ...shape, resource }).map(({ query, responses, ...operation }) => ({
    ...operation,
    query: {
      ...Object.fromEntries(Object.entries(query).filter(([name]) => !isOurs(name))),
      ...(operation.method === 'GET' && { _embed: listOf(TEXT), _expand: listOf(TEXT), ...(!shape.isItem && ofLists) }),
    },
    responses: responses
      .filter(({ status, type }) => status !== 304 && status !== 412 && type !== 'text/csv')
      .map((response) => ({ ...response, headers: response.headers.filter((name) => name !== 'ETag') })),
  }));
}
