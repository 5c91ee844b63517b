import { instantKey } from '../../../base/formats/dates/instant.js';
import { MAX_HEADER_BYTES } from '../../../base/http/header-list.js';
import { Reader, refusal, unsupported } from './reader.js';
import type { Literal, LiteralType, Place } from './tree.js';

const DAY = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,12})?)?`;

/** The first that fits is taken. A space before an offset is a `+` that the client did not encode. */
const SPELLINGS: readonly (readonly [LiteralType, RegExp])[] = (
  [
    ['integer', String.raw`[-+]?\d+(?![-:]\d)`],
    ['guid', String.raw`[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}`],
    ['timestamp', String.raw`${DAY}T${TIME}(?:Z|[-+ ](?:[01]\d|2[0-3]):[0-5]\d)`],
    ['date', DAY],
    ['time', TIME],
    ['decimal', String.raw`[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?`],
    ['boolean', 'true|false'],
    ['null', 'null'],
  ] as const
).map(([type, pattern]) => [type, new RegExp(String.raw`(?:${pattern})(?![\p{L}\p{N}_.]|-[\da-f])`, 'iuy')]);

const STRING = /'([^']*(?:''[^']*)*)'/y;
const PREFIX = /([\w.]+)'/y;
const NO_ZONE = new RegExp(`${DAY}T`, 'iy');
const ALIAS = /@[\p{L}\p{N}_]+(?![\p{L}\p{N}_.#/])/uy;

export const nullAt = (place: Place): Literal => ({ kind: 'literal', type: 'null', text: '', place });

/** Undefined if something else comes next. */
export function parseLiteral(reader: Reader): Literal | undefined {
  const { place } = reader;
  if (reader.sees('@')) return parseAlias(reader, needLiteral) ?? nullAt(place);
  if (reader.sees("'")) {
    const text = reader.match(STRING)?.[1];
    if (text === undefined) throw refusal(place, "the string has no end. Write a ' inside it as ''.");
    return { kind: 'literal', type: 'text', text: text.replaceAll("''", "'"), place };
  }
  for (const [type, pattern] of SPELLINGS) {
    const written = reader.match(pattern)?.[0];
    if (written === undefined) continue;
    const isMoment = type === 'date' || type === 'timestamp';
    const text = isMoment ? written.toUpperCase().replace(' ', '+') : written.toLowerCase().replace(/^\+/, '');
    if (isMoment && instantKey(text) === undefined) throw refusal(place, `there is no day ${text.slice(0, 10)}.`);
    return { kind: 'literal', type, text, place };
  }
  if (reader.match(NO_ZONE)) throw refusal(place, 'write a valid time with its zone, as in 2024-01-31T09:30:00Z.');
  if (reader.match(/(?:-?INF|NaN)\b/y)) throw unsupported(place, 'a number that is not finite');
  const prefix = reader.match(PREFIX)?.[1];
  if (prefix === undefined) return undefined;
  if (/\.|^(?:binary|duration|geography|geometry)$/i.test(prefix)) throw unsupported(place, `${prefix}'…'`);
  throw refusal(place, `${prefix}'…' is no value in OData 4, where a GUID or a date has no prefix and no quotes.`);
}

export function needLiteral(reader: Reader): Literal {
  const literal = parseLiteral(reader);
  if (literal) return literal;
  if (reader.sees('[') || reader.sees('{')) throw unsupported(reader.place, 'JSON in this place');
  throw reader.expected("a value such as 1 or 'text'");
}

/** Reads what `@name` stands for. Undefined if the URL does not say, which OData takes for null. */
export function parseAlias<Value>(reader: Reader, read: (reader: Reader) => Value): Value | undefined {
  const { place, url } = reader;
  const name = reader.match(ALIAS)?.[0];
  if (name === undefined) throw unsupported(place, 'an annotation');
  const [text, again] = url.query.get(name) ?? [];
  if (text === undefined) return undefined;
  if (again !== undefined) throw refusal(place, `${name} is given twice.`);
  const inner = new Reader(name, text, url);
  inner.depth = reader.depth;
  const value = inner.nested(() => inner.whole(read));
  reader.aliased += text.length + inner.aliased;
  if (reader.aliased > MAX_HEADER_BYTES) throw refusal(place, 'the aliases stand for more text than a URL can hold.');
  return value;
}
