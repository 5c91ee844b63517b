import { stringifyJson } from '../../base/formats/json/json.js';
import type { Model, Rule } from '../model/model.js';
import { type Column, quoteName, quoteText } from '../model/table.js';
import { applyEdits, insertAfter, replaceRange, tokenize, topLevel } from './tokens.js';

/** What can follow the table of an `INSERT`. */
const AFTER_TABLE = ['(', 'DEFAULT', 'VALUES', 'SELECT', 'WITH'];

function defaultSql({ type }: Column, { default: value, defaultSql: sql }: Rule): string | undefined {
  if (value === undefined) return sql === undefined ? undefined : `(${sql}\n)`;
  if (type === 'json') return quoteText(stringifyJson(value));
  return typeof value === 'string' ? quoteText(value) : String(value);
}

/**
 * Adds the columns that an `INSERT` leaves out and whose rules give a default. They are no part of SQLite's table,
 * so that a rule can change without the file being read again.
 */
export function withDefaults(sql: string, model: Model): string {
  const tokens = tokenize(sql);
  const top = [...topLevel(tokens, { from: 0, to: tokens.length })];
  const keyAt = (at: number | undefined): string => tokens[at ?? -1]?.key ?? '';
  const closeOf = (at: number | undefined): number => tokens[at ?? -1]?.close ?? 0;
  const into = top.findIndex((at) => keyAt(at) === 'INTO');
  const list = top.findIndex((at, index) => index > into && AFTER_TABLE.includes(keyAt(at)));
  if (into < 0 || list < 0) return sql;
  const table = model.table(tokens[top[list - (keyAt(top[list - 2]) === 'AS' ? 3 : 1)] ?? -1]?.text ?? '');
  const start = top[list] ?? 0;
  const close = closeOf(start);
  const given = tokens.slice(start + 1, close).map(({ text }) => table?.column(text));
  const missing = [...(table?.rules ?? [])].flatMap(([column, rule]) => {
    const value = given.includes(column) ? undefined : defaultSql(column, rule);
    return value === undefined ? [] : { name: quoteName(column.name), value };
  });
  if (missing.length === 0) return sql;
  const [names, values] = [missing.map(({ name }) => name).join(', '), missing.map(({ value }) => value).join(', ')];
  if (keyAt(start) === 'DEFAULT')
    return applyEdits(sql, [replaceRange(tokens, { from: start, to: start + 2 }, `(${names}) VALUES (${values})`)]);
  if (keyAt(start) !== '(' || keyAt(start + 1) === 'SELECT') return sql;
  const rest = top.slice(list + 1);
  const end = rest.findIndex((at) => ['RETURNING', ';'].includes(keyAt(at)) || keyAt(at + 1) === 'CONFLICT');
  const source = end < 0 ? rest : rest.slice(0, end);
  const toRows =
    keyAt(source[0]) === 'VALUES'
      ? source.filter((at) => keyAt(at) === '(').map((at) => insertAfter(tokens, closeOf(at) - 1, `, ${values}`))
      : [
          insertAfter(tokens, close, ` SELECT "given".*, ${values} FROM (`),
          insertAfter(tokens, closeOf(source.at(-1)), ') AS "given" WHERE 1 = 1'),
        ];
  return applyEdits(sql, [insertAfter(tokens, close - 1, `, ${names}`), ...toRows]);
}
