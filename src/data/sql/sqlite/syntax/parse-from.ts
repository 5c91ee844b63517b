import { startsQuery } from '../../tokens.js';
import type { Cursor } from './cursor.js';
import { parseAfter, parseExpressions } from './parse-expression.js';
import { parseQuery } from './parse-query.js';
import type { FromBody, Join, NamedItem } from './tree.js';

const JOIN_WORDS = new Set(['NATURAL', 'LEFT', 'RIGHT', 'FULL', 'OUTER', 'INNER', 'CROSS']);

export function parseJoins(cursor: Cursor): Join[] {
  const joins = [parseJoin(cursor, cursor.at, [])];
  for (;;) {
    const from = cursor.at;
    const words: string[] = [];
    while (JOIN_WORDS.has(cursor.key())) words.push(cursor.next().key);
    if (!cursor.take('JOIN') && !cursor.take(',')) return joins;
    joins.push(parseJoin(cursor, from, words));
  }
}

function parseJoin(cursor: Cursor, from: number, words: readonly string[]): Join {
  const body = parseBody(cursor);
  const alias = cursor.alias();
  skipIndexHint(cursor);
  const constraintAt = cursor.at;
  const on = parseAfter(cursor, 'ON');
  const using = cursor.take('USING') ? cursor.names() : [];
  return { words, body, alias, constraintAt, on, using, from, to: cursor.at };
}

function parseBody(cursor: Cursor): FromBody {
  const from = cursor.at;
  if (cursor.key() !== '(') return parseNamedItem(cursor);
  if (startsQuery(cursor.peek(1))) {
    return { kind: 'query', query: cursor.bracketed(() => parseQuery(cursor)), from, to: cursor.at };
  }
  return { kind: 'group', joins: cursor.bracketed(() => parseJoins(cursor)), from, to: cursor.at };
}

export function parseNamedItem(cursor: Cursor): NamedItem {
  const from = cursor.at;
  const first = cursor.name();
  const hasSchema = cursor.take('.');
  const name = hasSchema ? cursor.name() : first;
  const args =
    cursor.key() === '(' ? cursor.bracketed(() => (cursor.key() === ')' ? [] : parseExpressions(cursor))) : undefined;
  return { kind: 'named', name, hasSchema, args, from, to: cursor.at };
}

export function skipIndexHint(cursor: Cursor): void {
  if (cursor.take('INDEXED', 'BY')) cursor.name();
  else cursor.take('NOT', 'INDEXED');
}
