import { grouped } from '../../base/errors/counts.js';
import { MockError } from '../../base/errors/mock-error.js';
import { NULL_DATUM, shapeOf, spelledDatum, textDatum } from './datum.js';
import type { Datum } from './dialect.js';
import type { Layout, Slot } from './layout.js';

/** What a placeholder gave. */
export interface Hole {
  /** The parameter, as errors name it. */
  readonly name: string;
  /** None if the parameter is missing. */
  readonly values: readonly Datum[];
  /** The value is the author's default, so it may be `NULL` or a `'literal'`. */
  readonly isDefault?: boolean;
}

/** A name from a request, still to be looked up. */
export interface NameRequest {
  readonly text: string;
  readonly quoted: boolean;
  readonly hole: Hole;
}

/** A layout filled with one request's data. Requests with the same `key` share a prepared statement. */
export interface Filling {
  key: string;
  readonly values: Datum[];
  /** The parameter that gave each value. */
  readonly names: string[];
  /** For each slot: its SQL, a name to look up, or the missing parameter that leaves a gap. */
  readonly slots: (string | NameRequest | Hole)[];
}

/** SQLite binds 32,766 at the most. */
export const MOST_VALUES = 30_000;
const LIST_ITEM = /\s*(?:'([^']*(?:''[^']*)*)'\s*(?=,|$)|([^,]*)),?/gy;
const DIRECTION = /^(?:ASC|DESC)$/i;
const NO_HOLE: Hole = { name: '', values: [] };

export const rawHint = (name: string): string => `To use it as SQL, list it in "rawParameters": ["${name}"].`;

export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

function refusal(hole: Hole, text: string, needs: string, hint = ''): MockError {
  const found = text === '' ? 'is missing' : `is ${quoted(text)}`;
  return new MockError(`parameter "${hole.name}" must be ${needs}, but ${found}.${hint && ` ${hint}`}`, 400);
}

export function tooManyValues(): MockError {
  return new MockError(
    `the request gives more than ${grouped(MOST_VALUES)} values, which is all that a query takes.`,
    400,
  );
}

export function fill({ slots }: Layout, holes: readonly Hole[]): Filling {
  const filling: Filling = { key: '', values: [], names: [], slots: [] };
  for (const slot of slots) {
    const filled = fillSlot(filling, slot, holes);
    filling.slots.push(filled);
    if (typeof filled === 'string') filling.key += `${filled};`;
    else filling.key += 'text' in filled ? `${JSON.stringify(filled.text)};` : ';';
  }
  if (!filling.values.every(isAscii)) filling.key += 'not ASCII';
  return filling;
}

/** With no NUL either. SQLite's own `LIKE` is right for a pattern of such values. */
export const isAscii = ({ type, text }: Datum): boolean => type !== 'text' || !/[\0\x80-\uffff]/.test(text);

function fillSlot(filling: Filling, { position, parts }: Slot, holes: readonly Hole[]): Filling['slots'][number] {
  let text = '';
  let hole = NO_HOLE;
  for (const part of parts) {
    if (typeof part === 'string') text += part;
    else {
      const next = holes[part] ?? NO_HOLE;
      if (hole.values.length === 0) hole = next;
      text += next.values[0]?.text ?? '';
    }
  }
  const isAlone = parts.length === 1;
  switch (position) {
    case 'string':
      return bind(filling, textDatum(text), hole);
    case 'name':
    case 'quotedName':
      return text === '' ? hole : { text, quoted: position === 'quotedName', hole };
    case 'direction':
      if (text === '') return hole;
      if (DIRECTION.test(text)) return text.toUpperCase();
      throw refusal(hole, text, 'ASC or DESC', rawHint(hole.name));
    case 'count':
      if (/^\d{1,18}$/.test(text)) return bind(filling, { type: 'integer', text: String(BigInt(text)) }, hole);
      throw refusal(hole, text, 'a whole number');
    case 'clause':
      if (text === '') return hole;
      throw new MockError(`parameter "${hole.name}" stands where no value fits. ${rawHint(hole.name)}`, 400);
    case 'list':
      if (isAlone) return bindList(filling, hole);
  }
  const datum = isAlone ? firstValue(hole) : text === '' ? undefined : spelledDatum(text);
  if (position === 'condition' && datum?.type === 'text') {
    throw refusal(hole, text, 'true or false, since it is a whole condition', rawHint(hole.name));
  }
  return datum ? bind(filling, datum, hole) : hole;
}

function firstValue({ values: [first], isDefault }: Hole): Datum | undefined {
  if (!first || !isDefault) return first;
  if (/^null$/i.test(first.text)) return NULL_DATUM;
  return /^'.*'$/s.test(first.text) ? textDatum(first.text.slice(1, -1).replaceAll("''", "'")) : first;
}

function bind(filling: Filling, datum: Datum, hole: Hole): string {
  const { type, text } = datum;
  if (text === '' && datum.json === undefined) return type === 'null' ? 'NULL' : "''";
  if (filling.values.length === MOST_VALUES) throw tooManyValues();
  filling.key += type === 'decimal' ? shapeOf(datum).scale : isBlank(text) ? `blank ${type}` : type;
  filling.names.push(hole.name);
  return `?${filling.values.push(datum)}`;
}

/** Empty, or spaces alone, which HSQLDB takes for equal to `''`. */
export function isBlank(text: string): boolean {
  return text === '' || (text.charCodeAt(0) === 32 && text.trim() === '');
}

function bindList(filling: Filling, hole: Hole): string | Hole {
  if (hole.values.length > MOST_VALUES) throw tooManyValues();
  const items: Datum[] = [];
  for (const datum of hole.values) {
    if (datum.type === 'null' && datum.json === '[]') continue;
    const count = items.push(...(datum.type === 'text' && !datum.whole ? splitList(datum.text) : [datum]));
    if (count > MOST_VALUES) throw tooManyValues();
  }
  return items.length > 0 ? items.map((item) => bind(filling, item, hole)).join(', ') : hole;
}

function splitList(text: string): Datum[] {
  if (text.split(',', MOST_VALUES + 1).length > MOST_VALUES) throw tooManyValues();
  return [...text.matchAll(LIST_ITEM)].flatMap(([, literal, bare = '']) => {
    if (literal !== undefined) return [textDatum(literal.replaceAll("''", "'"))];
    return bare.trim() === '' ? [] : [spelledDatum(bare.trim())];
  });
}
