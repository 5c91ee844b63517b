import {
  type GraphQLNamedType,
  type GraphQLOutputType,
  getNamedType,
  getNullableType,
  isAbstractType,
  isListType,
  isNonNullType,
} from 'graphql';
import { allOf, type Expression } from '../../../data/expressions/expression.js';
import { filterCondition } from '../../../data/expressions/filters.js';
import type { Page, Row, Selection } from '../../../data/rows/read.js';
import { badData, badInput } from '../errors.js';
import { type Field, noNeeds, type Print } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';
import type { Entity } from '../schema/entities.js';
import { bindArguments, type Question } from './arguments.js';
import type { Binder, RowType } from './binder.js';
import { connectionShape, nodeTypeOf, type Slice, sliceOf } from './connections.js';

/** Which rows a field asks for, and how it prints them. They may be a table's or a relation's. */
export type Reader = (field: Field) => { readonly selection: Selection; readonly print: Print<Page> };

/** The type of the one row, or of those in the list or the connection. */
export const itemTypeOf = (type: GraphQLOutputType): GraphQLNamedType => nodeTypeOf(type) ?? getNamedType(type);

/** `orders` for `ordersCount`. */
export const countedName = (field: string): string | undefined => /^(.+?)_?count(?:_\d+)?$/i.exec(field)?.[1];

export const noTable = (type: GraphQLNamedType): string =>
  isAbstractType(type)
    ? `${type.name} does not stand for just one table`
    : `no table is named like ${type.name}, and "types" gives it none`;

export function bindCount(binder: Binder, entity: Entity, { args }: FieldDefinition, place: string): Reader {
  const ask = bindArguments(binder, entity, args, place, false);
  return (field) => ({
    selection: { where: allOf(ask(field.args).conditions), order: [], limit: 0, withTotal: true },
    print: ({ total }) => String(total),
  });
}

/** A field that gives one row, a list or a connection. */
export function bindRead(binder: Binder, rows: RowType, definition: FieldDefinition, place: string): Reader {
  const type = getNullableType(definition.type);
  const isConnection = nodeTypeOf(type) !== undefined;
  const shape = binder.rowShape(rows);
  const ask = bindArguments(binder, rows.entity, definition.args, place, isConnection || isListType(type));
  if (isListType(type)) {
    const areNonNull = isNonNullType(type.ofType);
    if (isListType(getNullableType(type.ofType))) return binder.unbound(place, 'it is a list of lists');
    return (field) => {
      const [question, needs] = [ask(field.args), noNeeds()];
      const { conditions, order, first: limit, offset, last } = question;
      if (last !== undefined || question.before !== undefined) throw badInput('only a connection pages backwards.');
      const print = field.list(field.object(shape, needs), areNonNull);
      const where = allOf([...conditions, afterKey(rows.entity, question)]);
      return { selection: { where, order, limit, offset, embed: needs.embed }, print: (page) => print(page.rows) };
    };
  }
  if (isConnection) {
    const connection = connectionShape<Row>(binder, type, rows.entity.name, (field) => {
      const print = field.object(shape);
      return (): Print<Row> => print;
    });
    return (field) => {
      const [question, needs] = [ask(field.args), noNeeds()];
      const { conditions, order, first, offset, after, last, before } = question;
      const print = field.object(connection, needs);
      const { embed, withTotal } = needs;
      // The row API pages forwards only, so the end of a list is cut from all that comes before it.
      const isForwards = last === undefined && before === undefined;
      const limit = !isForwards ? undefined : needs.withRows ? first : 0;
      const selection = { where: allOf(conditions), order, limit, offset, after, embed, withTotal };
      return { selection, print: (page) => print(sliceOfPage(page, question)) };
    };
  }
  return (field) => {
    const needs = noNeeds();
    const where = allOf(ask(field.args).conditions);
    const print = field.object(shape, needs);
    const printOnly = ({ rows: [row, another] }: Page): string => {
      if (!another) return row ? print(row) : 'null';
      throw badData(
        `${place} gives one row, but several of ${rows.entity.name} fit. Pick one with SQL in "resolvers".`,
      );
    };
    return { selection: { where, order: [], embed: needs.embed }, print: printOnly };
  };
}

/** A plain list has no cursors, so `after` is a key. */
function afterKey({ key: [column, further] }: Entity, { after, order }: Question): Expression | undefined {
  if (after === undefined) return undefined;
  if (!column || further || order) throw badInput('"after" needs a connection, or a list in the order of one key.');
  return filterCondition({ parameter: 'after', values: [after], comparison: 'gt', column });
}

function sliceOfPage(page: Page, question: Question): Slice<Row> {
  const { rows: items, hasMore: hasNext, total } = page;
  const hasPrevious = question.after !== undefined || (question.offset ?? 0) > 0;
  const cursorAt = (at: number): string => page.cursorOf(items[at] as Row);
  return sliceOf({ items, hasNext, hasPrevious, total, cursorAt }, { ...question, after: undefined, offset: 0 });
}
