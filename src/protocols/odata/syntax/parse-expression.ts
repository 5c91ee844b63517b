import { parseJson } from '../../../base/formats/json/parse-json.js';
import { needLiteral, nullAt, parseAlias, parseLiteral } from './parse-literal.js';
import { type Reader, refusal, unsupported } from './reader.js';
import type { Expression, Literal, Name, Place } from './tree.js';

/** Those that bind loosest come first. */
const LEVELS = ['or', 'and', 'eq|ne', 'gt|ge|lt|le', 'add|sub', 'mul|divby|div|mod'];
const OPERATOR_NAME = new RegExp(`^(?:${LEVELS.join('|')}|in|negate)$`, 'i');
const OPERATORS = LEVELS.map((names) => new RegExp(String.raw`(\s+)(${names})(?:\s+|(?=\()|$)`, 'iy'));
const POSTFIX = /(\s+)(in|has)(?:\s+|(?=[([])|$)/iy;
const NOT = /not(?:\s+|(?=\())/iy;
const JSON_STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/y;

const call = (name: string, operands: readonly Expression[], place: Place): Expression => ({
  kind: 'call',
  name,
  operands,
  place,
});

export function parseExpression(reader: Reader): Expression {
  return reader.nested(() => parseBinary(reader, 0));
}

function takeOperator(reader: Reader, pattern: RegExp): Name | undefined {
  const found = reader.match(pattern);
  if (!found) return undefined;
  const [, spaces = '', name = ''] = found;
  return { text: name.toLowerCase(), place: { ...reader.place, at: found.index + spaces.length } };
}

function parseBinary(reader: Reader, level: number): Expression {
  const pattern = OPERATORS[level];
  if (!pattern) return parseUnary(reader);
  const { depth } = reader;
  let result = parseBinary(reader, level + 1);
  let operator = takeOperator(reader, pattern);
  if (operator?.text === 'and' || operator?.text === 'or') {
    // Clients write a list of keys as a long run of `or`, which is no nesting.
    const operands = [result];
    do operands.push(parseBinary(reader, level + 1));
    while (takeOperator(reader, pattern));
    return call(operator.text, operands, operator.place);
  }
  for (; operator; operator = takeOperator(reader, pattern)) {
    reader.deepen();
    result = call(operator.text, [result, parseBinary(reader, level + 1)], operator.place);
  }
  reader.depth = depth;
  return result;
}

function parseUnary(reader: Reader): Expression {
  const { place } = reader;
  const name = reader.match(NOT) ? 'not' : reader.match(/-(?!\d)\s*/y) ? 'negate' : undefined;
  if (name) return call(name, [reader.nested(() => parseUnary(reader))], place);
  const value = parsePrimary(reader);
  const operator = takeOperator(reader, POSTFIX);
  if (operator?.text === 'has') throw unsupported(operator.place, '"has"');
  return operator ? call('in', [value, ...parseList(reader)], operator.place) : value;
}

function parseList(reader: Reader): Literal[] {
  if (reader.sees('@')) return parseAlias(reader, parseList) ?? [];
  const end = reader.take('(') ? ')' : reader.take('[') ? ']' : undefined;
  if (!end) throw reader.expected('a list such as (1,2)');
  if (reader.take(end)) return [];
  const items = reader.list((): Literal => {
    const { place } = reader;
    const json = end === ']' ? reader.match(JSON_STRING)?.[0] : undefined;
    return json ? { kind: 'literal', type: 'text', text: String(parseJson(json)), place } : needLiteral(reader);
  });
  reader.need(end);
  return items;
}

function parsePrimary(reader: Reader): Expression {
  const { place } = reader;
  if (reader.skip('(')) {
    reader.spaces();
    const inner = parseExpression(reader);
    reader.need(')');
    return inner;
  }
  if (reader.sees('[') || reader.sees('{')) throw unsupported(place, 'JSON in this place');
  if (reader.sees('@')) return parseAlias(reader, parseExpression) ?? nullAt(place);
  const literal = parseLiteral(reader);
  if (literal) return literal;
  const name = reader.name('a value');
  if (!reader.sees('(')) return reader.nested(() => parseMember(reader, name));
  if (/^(?:any|all)$/i.test(name.text))
    throw refusal(place, `"${name.text}" needs a path, as in lines/${name.text}(…).`);
  if (OPERATOR_NAME.test(name.text)) throw refusal(place, `"${name.text}" is an operator, and no function.`);
  if (/\.|^(?:cast|isof|case)$/i.test(name.text)) throw unsupported(place, `${name.text}()`);
  reader.need('(');
  const operands = reader.sees(')') ? [] : reader.list(() => parseExpression(reader));
  reader.need(')');
  if (reader.sees('/')) throw unsupported(reader.place, 'a path after brackets');
  return call(name.text.toLowerCase(), operands, place);
}

function parseMember(reader: Reader, first: Name): Expression {
  const { place } = first;
  const path = [first];
  if (first.text !== '$it') refuseSpecial(first);
  while (reader.skip('/')) {
    reader.deepen();
    if (reader.sees('@')) throw unsupported(reader.place, 'an annotation');
    const name = reader.name('a property');
    if (name.text === '$count')
      return { kind: 'count', path, variable: undefined, condition: countFilter(reader), place };
    refuseSpecial(name);
    if (!reader.sees('(')) {
      path.push(name);
      continue;
    }
    const kind = name.text.toLowerCase();
    if (kind !== 'any' && kind !== 'all') throw unsupported(name.place, 'a key or a function inside a path');
    reader.need('(');
    if (kind === 'any' && reader.take(')')) return { kind, path, variable: undefined, condition: undefined, place };
    const variable = reader.name(`a variable, as in ${kind}(x: …)`).text;
    reader.need(':');
    const condition = parseExpression(reader);
    reader.need(')');
    return { kind, path, variable, condition, place };
  }
  return { kind: 'member', path, place };
}

function countFilter(reader: Reader): Expression | undefined {
  if (!reader.skip('(')) return undefined;
  if (!reader.match(/\$?filter=/iy)) throw unsupported(reader.place, 'any option of $count but $filter');
  const condition = parseExpression(reader);
  reader.need(')');
  return condition;
}

/** Such as `$root`, and the name of a type or an action. */
export function refuseSpecial({ text, place }: Name): void {
  if (text.startsWith('$') || text.includes('.')) throw unsupported(place, `"${text}"`);
}
