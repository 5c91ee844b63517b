import {
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  getNamedType,
  getNullableType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { bareName } from '../../../data/model/names.js';
import { badInput } from '../errors.js';
import type { Binding, Field, Print, Shape } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';
import type { Paging } from './arguments.js';
import type { Binder } from './binder.js';

/** One page of a Relay connection. */
export interface Slice<Item> {
  readonly items: readonly Item[];
  readonly hasNext: boolean;
  readonly hasPrevious: boolean;
  readonly total: number | undefined;
  cursorAt(at: number): string;
}

interface Edge<Item> {
  readonly slice: Slice<Item>;
  readonly at: number;
}

/** A binding for items that come in a list, so that what they lack can be read for all of them at once. */
export type ItemBinding<Item> = (field: Field) => (siblings: readonly Item[]) => Print<Item>;

const cursorJson = (slice: Slice<unknown>, at: number): string =>
  slice.items.length > 0 ? `"${slice.cursorAt(at)}"` : 'null';

const PAGE_INFO: ReadonlyMap<string, Print<Slice<unknown>>> = new Map<string, Print<Slice<unknown>>>([
  ['hasnextpage', ({ hasNext }): string => String(hasNext)],
  ['haspreviouspage', ({ hasPrevious }): string => String(hasPrevious)],
  ['startcursor', (slice): string => cursorJson(slice, 0)],
  ['endcursor', (slice): string => cursorJson(slice, slice.items.length - 1)],
]);

function fieldType(type: GraphQLOutputType | undefined, name: string): GraphQLNamedType | undefined {
  const fields = isObjectType(type) ? Object.values(type.getFields()) : [];
  return getNamedType(fields.find((field) => bareName(field.name) === name)?.type);
}

/** Undefined unless the type is a connection: it has `pageInfo`, and `edges` or `nodes`. */
export function nodeTypeOf(given: GraphQLOutputType): GraphQLNamedType | undefined {
  const type = getNullableType(given);
  if (!fieldType(type, 'pageinfo')) return undefined;
  return fieldType(type, 'nodes') ?? fieldType(fieldType(type, 'edges') as GraphQLOutputType | undefined, 'node');
}

/** The part of `whole` that Relay's rules give for these arguments. */
export function sliceOf<Item>(whole: Slice<Item>, { first, last, after, before, offset = 0 }: Paging): Slice<Item> {
  const { items, total } = whole;
  const placeOf = (cursor: string): number => {
    const at = items.findIndex((_, place) => whole.cursorAt(place) === cursor);
    if (at < 0) throw badInput('the cursor is not that of a row in this list. Start again without it.');
    return at;
  };
  let start = (after === undefined ? 0 : placeOf(after) + 1) + offset;
  let end = before === undefined ? items.length : placeOf(before);
  if (first !== undefined) end = Math.min(end, start + first);
  if (last !== undefined) start = Math.max(start, end - last);
  return {
    items: items.slice(start, end),
    hasNext: whole.hasNext || end < items.length,
    hasPrevious: whole.hasPrevious || start > 0,
    total,
    cursorAt: (at) => whole.cursorAt(start + at),
  };
}

function ofRows<Source>(binding: Binding<Source>): Binding<Source> {
  return (field): Print<Source> => {
    field.needs.withRows = true;
    return binding(field);
  };
}

/** `source` names the kind of its items. */
export function connectionShape<Item>(
  binder: Binder,
  connection: GraphQLOutputType,
  source: string,
  node: ItemBinding<Item>,
): Shape<Slice<Item>> {
  const nodeType = nodeTypeOf(connection);
  const shapeOf = <Source>(
    type: GraphQLObjectType,
    bind: (name: string, definition: FieldDefinition) => Binding<Source> | undefined,
  ): Shape<Source> =>
    binder.shape(`pages of ${source}`, type, (definition, place) => {
      const binding = bind(bareName(definition.name), definition);
      if (!binding) return binder.unboundField(place, 'a connection has no such part');
      return binder.withoutArguments(definition, place, binding);
    });
  const ofEdge = (name: string): Binding<Edge<Item>> | undefined => {
    if (name === 'cursor') return () => (edge) => cursorJson(edge.slice, edge.at);
    if (name !== 'node') return undefined;
    return (field) => {
      const among = node(field);
      return ({ slice: { items }, at }) => among(items)(items[at] as Item);
    };
  };
  const ofPage = (name: string, definition: FieldDefinition): Binding<Slice<Item>> | undefined => {
    const [type, named] = [getNullableType(definition.type), getNamedType(definition.type)];
    const info = PAGE_INFO.get(name);
    if (info) return ofRows(() => info);
    if (name === 'totalcount' || name === 'total')
      return ({ needs }) => {
        needs.withTotal = true;
        return ({ total }) => String(total);
      };
    if (name === 'pageinfo' && isObjectType(type)) {
      const shape = shapeOf(type, ofPage);
      return (field) => field.object(shape);
    }
    if (!isListType(type)) return undefined;
    const areNonNull = isNonNullType(type.ofType);
    if (named === nodeType)
      return ofRows((field) => {
        const among = node(field);
        return ({ items }) => field.list(among(items), areNonNull)(items);
      });
    if (name !== 'edges' || !isObjectType(named)) return undefined;
    const shape = shapeOf(named, ofEdge);
    return ofRows((field) => {
      const print = field.list(field.object(shape), areNonNull);
      return (slice) => print(slice.items.map((_, at) => ({ slice, at })));
    });
  };
  return shapeOf(getNullableType(connection) as GraphQLObjectType, ofPage);
}
