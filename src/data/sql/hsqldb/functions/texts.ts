import { randomUUID } from 'node:crypto';
import { MockError } from '../../../../base/errors/mock-error.js';
import { concatenate } from '../translate/arithmetic.js';
import { asText } from '../translate/convert.js';
import { atom, literal, sqlCall, type Value } from '../translate/value.js';
import { INTEGER, TEXT } from '../values/types.js';
import {
  type CallSite,
  computed,
  type FunctionDefinition,
  type FunctionTable,
  MANY,
  rule,
  varying,
} from './definition.js';

const MAX_LENGTH = 16 * 1024 * 1024;

function checkedLength(length: number): number {
  if (length > MAX_LENGTH) throw new MockError(`a computed text would have over ${MAX_LENGTH} characters.`);
  return Math.max(0, length);
}

function substring(text: string, start: number, length?: number): string {
  if (length !== undefined && length < 0) throw new MockError('the length of a substring cannot be negative.');
  return text.slice(Math.max(0, start - 1), length === undefined ? undefined : Math.max(0, start - 1 + length));
}

function overlay(text: string, inserted: string, start: number, length = inserted.length): string {
  return substring(text, 1, Math.max(0, start - 1)) + inserted + substring(text, start + length);
}

function padLeft(text: string, length: number, fill = ' '): string {
  return text.slice(Math.max(0, text.length - length)).padStart(checkedLength(length), fill || ' ');
}

function padRight(text: string, length: number, fill = ' '): string {
  return text.slice(0, checkedLength(length)).padEnd(length, fill || ' ');
}

function repeat(text: string, count: number): string {
  return text.repeat(checkedLength(text.length * count) && count);
}

function translateCharacters(text: string, from: string, to: string): string {
  return text.replace(/./gs, (character) =>
    from.includes(character) ? to.charAt(from.indexOf(character)) : character,
  );
}

const locate = (sought: string, text: string, start = 1): number => text.indexOf(sought, start - 1) + 1;

function trim(name: string): FunctionDefinition {
  return rule(1, 2, ({ values }) => sqlCall(name, TEXT, ...values.map(asText)));
}

/** SQLite's own `concat_ws` has dropped empty strings in some versions. */
function joinWith(_: CallSite, separator: Value, ...parts: Value[]): Value {
  const glue = asText(separator);
  const joined = parts.map((part) => `coalesce(${concatenate([glue, part]).sql}, '')`).join(' || ');
  return atom(TEXT, `substr(${joined}, length(${glue.sql}) + 1)`);
}

export const TEXT_FUNCTIONS: FunctionTable = {
  'UPPER UCASE': computed([TEXT], TEXT, (text: string) => text.toUpperCase()),
  'LOWER LCASE': computed([TEXT], TEXT, (text: string) => text.toLowerCase()),
  'LENGTH CHAR_LENGTH CHARACTER_LENGTH': computed([TEXT], INTEGER, (text: string) => text.length),
  'SUBSTR SUBSTRING': computed([TEXT, INTEGER, INTEGER], TEXT, substring, 2),
  LEFT: computed([TEXT, INTEGER], TEXT, (text: string, count: number) => substring(text, 1, count)),
  RIGHT: computed([TEXT, INTEGER], TEXT, (text: string, count: number) => substring(text, text.length - count + 1)),
  LOCATE: computed([TEXT, TEXT, INTEGER], INTEGER, locate, 2),
  INSTR: computed(
    [TEXT, TEXT, INTEGER],
    INTEGER,
    (text: string, sought: string, start?: number) => locate(sought, text, start),
    2,
  ),
  TRIM: trim('trim'),
  LTRIM: trim('ltrim'),
  RTRIM: trim('rtrim'),
  LPAD: computed([TEXT, INTEGER, TEXT], TEXT, padLeft, 2),
  RPAD: computed([TEXT, INTEGER, TEXT], TEXT, padRight, 2),
  REPEAT: computed([TEXT, INTEGER], TEXT, repeat),
  SPACE: computed([INTEGER], TEXT, (count: number) => repeat(' ', count)),
  REPLACE: rule(2, 3, (_, text, sought, replacement = literal(TEXT, '')) =>
    sqlCall('replace', TEXT, ...[text, sought, replacement].map(asText)),
  ),
  REVERSE: computed([TEXT], TEXT, (text: string) => [...text].reverse().join('')),
  TRANSLATE: computed([TEXT, TEXT, TEXT], TEXT, translateCharacters),
  OVERLAY: computed([TEXT, TEXT, INTEGER, INTEGER], TEXT, overlay, 3),
  INSERT: computed(
    [TEXT, INTEGER, INTEGER, TEXT],
    TEXT,
    (text: string, start: number, length: number, inserted: string) => overlay(text, inserted, start, length),
  ),
  ASCII: rule(1, 1, (_, text) => sqlCall('unicode', INTEGER, asText(text))),
  'CHAR CHR': computed([INTEGER], TEXT, (code: number) => String.fromCharCode(code)),
  CONCAT: rule(2, MANY, ({ values }) => concatenate(values)),
  CONCAT_WS: rule(2, MANY, joinWith),
  UUID: varying(TEXT, randomUUID),
};
