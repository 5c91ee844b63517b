import { allOf, anyOf, call, constant, type Expression, through } from '../../../data/expressions/expression.js';
import { likePattern, type Operator } from '../../../data/expressions/operators.js';
import type { Relation } from '../../../data/model/model.js';
import { type EntitySet, navigationNamed, noProperty, ROW_KEY } from '../service.js';
import { refusal, unsupported } from '../syntax/reader.js';
import type { Aggregate, Call, Member, Name, Expression as Node, Search } from '../syntax/tree.js';
import { applyFunction } from './functions.js';
import {
  checkComparable,
  FALSE,
  isAmong,
  isNull,
  literalValue,
  propertyValue,
  TRUE,
  typeName,
  type Value,
} from './values.js';

/** The row that an expression is about, inside the rows of the lambdas around it. */
interface Scope {
  readonly set: EntitySet;
  /** A name with no variable in front belongs to the nearest scope that has none. */
  readonly variable?: string | undefined;
  readonly outer?: Scope;
  /** Inside `$expand`, where `$it` is a row that this query cannot see. */
  readonly isExpanded?: boolean;
}

const ORDERINGS: ReadonlyMap<string, Operator> = new Map([
  ['gt', 'gt'],
  ['ge', 'gte'],
  ['lt', 'lt'],
  ['le', 'lte'],
]);

/*
 * A comparison with a null is false in OData and null in SQL. As a filter they are the same, and SQL's own form can use
 * an index. So it is made false only where `isExact` says that something else reads the result, as `not` does.
 */

export function bindCondition(node: Node, scope: Scope, isExact = false): Expression {
  const { type, expression, literal } = bind(node, scope, isExact);
  if (type !== 'boolean' && type !== 'null')
    throw refusal(node.place, `expected something that is true or false, but this is ${typeName(type)}.`);
  if (type === 'null') return call('eq', constant({ type: 'integer', text: '0' }), expression);
  return literal ? (literal.text === 'true' ? TRUE : FALSE) : expression;
}

export function bindValue(node: Node, scope: Scope): Value {
  return bind(node, scope, true);
}

function bind(node: Node, scope: Scope, isExact: boolean): Value {
  if (node.kind === 'literal') return literalValue(node);
  if (node.kind === 'member') return bindMember(node, scope);
  if (node.kind === 'count') return { type: 'integer', expression: bindAggregate(node, scope) };
  const truth = (expression: Expression): Value => ({ type: 'boolean', expression });
  const test = (expression: Expression): Value => truth(isExact ? call('isTrue', expression) : expression);
  if (node.kind !== 'call') return test(bindAggregate(node, scope));
  const { name, operands } = node;
  const [first, ...rest] = operands;
  const list = name === 'or' && asList(node);
  if (list) return bind(list, scope, isExact);
  if (name === 'and' || name === 'or')
    return truth({ kind: 'call', operator: name, operands: operands.map((one) => bindCondition(one, scope, isExact)) });
  if (name === 'not' && first) return truth(call('isFalse', bindCondition(first, scope, true)));
  if (name === 'in' && first) {
    const literals = rest.filter((one) => one.kind === 'literal');
    return test(fromParent(isAmong(bindValue(first, scope), literals)));
  }
  const values = operands.map((one) => bindValue(one, scope));
  if (name !== 'eq' && name !== 'ne' && !ORDERINGS.has(name)) return applyFunction(node, values);
  return test(compare(node, ...(values as [Value, Value])));
}

/** OData 4.0 has no `in`, so clients write `id eq 1 or id eq 2 or …`. Hundreds of those take seconds to prepare. */
function asList({ operands, place }: Call): Call | undefined {
  const pairs = operands.map((one) => (one.kind === 'call' && one.name === 'eq' ? one.operands : []));
  const pathOf = (node?: Node): string => (node?.kind === 'member' ? node.path.map(({ text }) => text).join('/') : '');
  const first = pairs[0]?.[0];
  const path = pathOf(first);
  const items = pairs.flatMap(([left, right]) => (pathOf(left) === path && right?.kind === 'literal' ? right : []));
  if (!first || path === '' || items.length < pairs.length) return undefined;
  return { kind: 'call', name: 'in', operands: [first, ...items], place };
}

function compare({ name, place }: Call, left: Value, right: Value): Expression {
  checkComparable(left, right, place);
  const operator = ORDERINGS.get(name);
  if (!operator) return name === 'eq' ? equal(left, right) : call('not', equal(left, right));
  const bothNull = name === 'ge' || name === 'le' ? call('and', isNull(left), isNull(right)) : undefined;
  if (left.type === 'null' || right.type === 'null') return bothNull ?? FALSE;
  const test = fromParent(call(operator, ...folded(left, right)));
  return bothNull && !left.literal && !right.literal ? call('or', test, bothNull) : test;
}

function equal(left: Value, right: Value): Expression {
  if (right.literal) return fromParent(isAmong(left, [right.literal]));
  if (left.literal) return equal(right, left);
  const bothNull = call('and', isNull(left), isNull(right));
  return left.type === 'null' || right.type === 'null'
    ? bothNull
    : call('or', call('eq', ...folded(left, right)), bothNull);
}

/** The letter case of a GUID means nothing. */
function folded(...values: Value[]): Expression[] {
  const isGuid = values.some(({ type }) => type === 'guid');
  return values.map(({ expression }) => (isGuid ? call('lower', expression) : expression));
}

/** `customer/country eq 'NO'` can start from the customers that fit, and need not look up every order's. */
function fromParent(test: Expression): Expression {
  if (test.kind !== 'call' || test.operator === 'isNull') return test;
  const [first, ...rest] = test.operands;
  if (first?.kind !== 'column' || !first.via?.length || first.up || rest.some(({ kind }) => kind !== 'value'))
    return test;
  return through(first.via, { ...test, operands: [{ kind: 'column', column: first.column }, ...rest] });
}

interface Reached {
  readonly up: number;
  readonly via: readonly Relation[];
  readonly set: EntitySet;
  readonly last: Name;
}

/** Follows all of a path but its last name. */
function follow(path: readonly Name[], scope: Scope): Reached {
  const [first, ...others] = path as [Name, ...Name[]];
  const scopes = [scope];
  for (let outer = scope.outer; outer; outer = outer.outer) scopes.push(outer);
  if (first.text === '$it' && scopes.at(-1)?.isExpanded) throw unsupported(first.place, '$it inside $expand');
  const named = first.text === '$it' ? scopes.length - 1 : scopes.findIndex(({ variable }) => variable === first.text);
  const up = named >= 0 ? named : scopes.findIndex(({ variable }) => variable === undefined);
  const names = named >= 0 ? others : [...path];
  const last = names.pop();
  if (!last) throw refusal(first.place, `"${first.text}" is an entity. Name a property, as in ${first.text}/id.`);
  let { set } = scopes[up] as Scope;
  const via = names.map((name) => {
    if (set.properties.get(name.text)?.type === 'json') throw unsupported(name.place, 'a path into JSON');
    const { relation, target } = navigationNamed(set, name);
    if (relation.kind === 'children') throw isCollection(name);
    set = target;
    return relation;
  });
  return { up, via, set, last };
}

function isCollection({ text, place }: Name): Error {
  return refusal(place, `"${text}" is a collection. Use ${text}/any(x: …), ${text}/all(x: …) or ${text}/$count.`);
}

function bindMember({ path }: Member, scope: Scope): Value {
  const { up, via, set, last } = follow(path, scope);
  const property = set.properties.get(last.text);
  if (property?.column === ROW_KEY && up + via.length > 0)
    throw unsupported(last.place, `"${last.text}" of another row`);
  if (property) return propertyValue(property, { up, via });
  const relation = set.navigations.get(last.text)?.relation;
  if (!relation) throw refusal(last.place, noProperty(set, last.text));
  if (relation.kind === 'children') throw isCollection(last);
  return { type: 'entity', expression: { kind: 'some', relation, up, via } };
}

function bindAggregate({ kind, path, variable, condition }: Aggregate, scope: Scope): Expression {
  const { up, via, set, last } = follow(path, scope);
  if (set.properties.get(last.text)?.type === 'json') throw unsupported(last.place, 'a path into JSON');
  const { relation, target } = navigationNamed(set, last);
  if (relation.kind === 'parent') throw refusal(last.place, `"${last.text}" is one entity, and no collection.`);
  const where = condition && bindCondition(condition, { set: target, variable, outer: scope });
  if (kind !== 'all') return { kind: kind === 'any' ? 'some' : 'count', relation, where, up, via };
  return call('not', { kind: 'some', relation, where: call('not', where ?? TRUE), up, via });
}

/** A word is looked for in each string, in any letter case. */
export function bindSearch(search: Search, set: EntitySet): Expression {
  if (typeof search === 'string') {
    const pattern = constant({ type: 'text', text: likePattern(search) }, '$search');
    const strings = [...set.properties.values()].filter(({ type }) => type === 'text');
    return anyOf(strings.map((property) => call('like', propertyValue(property).expression, pattern)));
  }
  const operands = search.operands.map((one) => bindSearch(one, set));
  if (search.operator === 'or') return anyOf(operands);
  const all = allOf(operands) ?? TRUE;
  return search.operator === 'not' ? call('not', all) : all;
}
