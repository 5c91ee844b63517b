import { type Cursor, unsupported } from './cursor.js';
import { parseExpression } from './parse-expression.js';
import { atQuery, parseQuery } from './parse-query.js';
import type { From, Join, Renaming } from './tree.js';

export function acceptAlias(cursor: Cursor): string | undefined {
  if (cursor.accept('AS'))
    return cursor.peek().kind === 'word' && !cursor.at('FROM') ? cursor.take().text : cursor.name();
  if (!cursor.atName()) return undefined;
  const isPaging = (cursor.at('LIMIT') || cursor.at('OFFSET')) && ![',', 'FROM'].includes(cursor.keyword(1));
  return isPaging ? undefined : cursor.name();
}

function parseRenaming(cursor: Cursor): Renaming {
  const alias = acceptAlias(cursor);
  return { alias, columns: alias !== undefined && cursor.at('(') ? cursor.names() : undefined };
}

function parseTable(cursor: Cursor): From {
  const refused = cursor.acceptOne('LATERAL (', 'UNNEST (', 'TABLE (');
  if (refused) throw unsupported(`${refused}…) in FROM`);
  if (!cursor.accept('(')) return { kind: 'table', path: cursor.path(), ...parseRenaming(cursor) };
  const query = atQuery(cursor) ? parseQuery(cursor) : undefined;
  if (query) {
    cursor.expect(')');
    return { kind: 'derived', query, ...parseRenaming(cursor) };
  }
  const joined = cursor.nested(() => parseFrom(cursor));
  cursor.expect(')');
  return joined;
}

function acceptJoinType(cursor: Cursor): Join['type'] | undefined {
  if (cursor.acceptOne('JOIN', 'INNER JOIN')) return 'INNER';
  const type = cursor.acceptOne('LEFT', 'RIGHT', 'FULL');
  if (type) cursor.expect('JOIN', 'OUTER JOIN');
  return type;
}

function acceptJoin(cursor: Cursor, left: From): Join | undefined {
  if (cursor.acceptOne(',', 'CROSS JOIN')) return { kind: 'join', type: 'INNER', left, right: parseTable(cursor) };
  if (cursor.at('UNION JOIN')) throw unsupported('UNION JOIN');
  const natural = cursor.accept('NATURAL');
  const type = acceptJoinType(cursor);
  if (!type) return natural ? cursor.fail('JOIN') : undefined;
  const join = { kind: 'join', type, left, right: parseTable(cursor) } as const;
  if (natural) return { ...join, using: 'natural' };
  return cursor.expect('ON', 'USING') === 'ON'
    ? { ...join, on: parseExpression(cursor) }
    : { ...join, using: cursor.names() };
}

export function parseFrom(cursor: Cursor): From {
  let from = parseTable(cursor);
  for (let join = acceptJoin(cursor, from); join; join = acceptJoin(cursor, from)) from = join;
  return from;
}
