import type { NamedQuery, Query, QueryBody } from '../syntax/tree.js';
import { type Block, blockOf, derive, relabel } from './block.js';
import { combine, translateValues } from './compound.js';
import { hasPaging, translateOrderBy, withPaging } from './ordering.js';
import { translateRecursive } from './recursive.js';
import { innerScope, type Scope } from './scope.js';
import { translateSelect } from './select.js';

export function translateBody(body: QueryBody, scope: Scope): Block {
  return scope.context.nested(() => {
    if (body.kind === 'query') return translateQuery(body, scope);
    if (body.kind === 'select') return translateSelect(body, [], scope);
    if (body.kind === 'values') return translateValues(body, scope);
    const parts = body.parts.map((part) => translateBody(part, scope));
    return combine(body.operator, parts, scope.context);
  });
}

/** A named query is written out at each use, like a view. */
function withNamed(scope: Scope, named: NamedQuery): Scope {
  const block =
    (named.recursive ? translateRecursive(named, scope) : undefined) ??
    relabel(translateQuery(named.query, scope), named.columns, named.name);
  return { ...scope, named: new Map(scope.named).set(named.name, () => derive(block, scope.context)) };
}

function translateOrdered({ body, orderBy }: Query, scope: Scope): Block {
  if (body.kind === 'select') return translateSelect(body, orderBy, scope);
  const block = translateBody(body, scope);
  if (orderBy.length === 0) return block;
  const source = derive(block, scope.context);
  const asked = translateOrderBy(orderBy, source.fields, innerScope(scope, source));
  return { ...blockOf(source), order: [...asked, ...source.order] };
}

export function translateQuery(query: Query, outer: Scope): Block {
  return outer.context.nested(() => {
    const scope = query.with.reduce(withNamed, outer);
    const block = translateOrdered(query, scope);
    const isPagedTwice = block.paging !== '' && hasPaging(query);
    return withPaging(isPagedTwice ? blockOf(derive(block, scope.context)) : block, query, scope);
  });
}
