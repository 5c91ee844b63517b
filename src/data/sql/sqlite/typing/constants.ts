import { instantKey } from '../../../../base/formats/dates/instant.js';
import { readMoment } from '../../../../base/formats/dates/spellings.js';
import type { Cell } from '../../../model/table.js';
import { quoteText } from '../../../model/table.js';
import { isJson } from '../../blame-value.js';
import type { Binding, ParameterShape, ValueType } from '../../dialect.js';
import { quoted } from '../../fill.js';
import { RefusedValue } from '../../refused-value.js';
import { booleanIfSpelt, numberIfSpelt } from '../runtime/conversions.js';
import { spellsNumber } from '../runtime/numbers.js';
import type { Node } from '../syntax/tree.js';
import { type Constant, type Typed, typed, type Value } from './typed.js';
import { DECIMAL, INTEGER, isMoment, isNumber, type Kind, NULL, TEXT, TIME, type Type } from './types.js';
import type { Typing } from './typing.js';

const BOOLEAN_WORDS: ReadonlyMap<string, bigint> = new Map([
  ['true', 1n],
  ['false', 0n],
]);
const WORD_TYPES: Readonly<Record<string, Type>> = {
  NULL,
  CURRENT_DATE: { kind: 'date' },
  CURRENT_TIME: TIME,
  CURRENT_TIMESTAMP: { kind: 'timestamp' },
};
const PARAMETER_KINDS: Readonly<Partial<Record<ValueType, Kind>>> = { double: 'decimal', time: 'text' };

/** SQLite converts a value for a stored column only: left alone, `count(*) > '2'` would be false for every row. */
export function meet(value: Value, type: Type): void {
  const partner = type.leading ?? type;
  if (partner.kind === 'unknown' || partner.kind === 'null') return;
  for (const constant of value.constants ?? []) constant.partner ??= partner;
}

/** What the text `'true'` or `'false'` becomes where it meets a boolean. */
export const truthOf = ({ partner, text = '' }: Constant): bigint | undefined =>
  partner?.kind === 'boolean' ? BOOLEAN_WORDS.get(text.toLowerCase()) : undefined;

function convertMoment(text: string, { spelling, isBound, as }: NonNullable<Constant['moment']>): string | undefined {
  const moment = readMoment(text, spelling, isBound);
  if (moment === undefined || as === 'iso') return moment;
  return as === 'key' ? instantKey(moment) : text;
}

export function typeLiteral(node: Node<'literal'>, typing: Typing): Typed {
  const { from, to, token } = node;
  const written = typing.written(node);
  if (token.kind === 'word')
    return { from, to, type: WORD_TYPES[token.key] ?? TEXT, sql: () => written, isPlain: true };
  const type = token.kind === 'string' ? TEXT : /^(?:[\d_]+$|0x)/i.test(token.text) ? INTEGER : DECIMAL;
  const constant = typing.constantAt(from, { text: token.text });
  const sql = (): string => {
    const { moment } = constant;
    if (!moment || moment.as === 'given') return String(truthOf(constant) ?? written);
    return quoteText(convertMoment(token.text, moment) ?? token.text);
  };
  return { from, to, type, sql, constant, constants: [constant], isPlain: true };
}

export function typeMarker({ from, to, index }: Node<'marker'>, typing: Typing): Typed {
  const given = typing.parameters[index]?.type ?? 'null';
  const type = { kind: PARAMETER_KINDS[given] ?? (given as Kind), isComputed: true, hasFractions: given === 'decimal' };
  const constant = typing.constantAt(from, { index });
  return { from, to, type, sql: () => `?${index + 1}`, constant, constants: [constant], isPlain: true };
}

function converterFor(type: ValueType, partner: Type | undefined): (text: string) => Cell {
  if (type === 'null') return () => null;
  // As a number `1.10` would miss the text `1.10`, and as a boolean `true` would miss the text `true`.
  if (partner && (partner.kind === 'text' || (isMoment(partner) && !partner.isMixed))) return String;
  if (type === 'integer') return BigInt;
  if (type === 'decimal' || type === 'double') return Number;
  if (type === 'boolean' || partner?.kind === 'boolean') return booleanIfSpelt;
  return partner && isNumber(partner) ? numberIfSpelt : String;
}

/**
 * A request's value is bound once, for the first thing that it meets. Where it meets another type further on, as
 * behind `nullif` or in a subquery's column, this converts it there.
 */
export function convertedFor(target: Type, value: Typed, typing: Typing): Typed {
  const values = [...(value.constants ?? []), ...(value.carried ?? [])].filter(({ index }) => index !== undefined);
  if (value.constant || values.length === 0) return value;
  const { kind } = target.leading ?? target;
  const shapeOf = ({ index = -1 }: Constant): ParameterShape => typing.parameters[index] ?? { type: 'null', scale: 0 };
  const isText = (one: Constant): boolean => converterFor(shapeOf(one).type, one.partner) === String;
  const convert = (sql: string): string => {
    if (kind === 'boolean' && values.some(isText)) return `csvmock_as_boolean(${sql})`;
    if (isNumber({ kind }) && values.some(isText)) return `csvmock_as_number(${sql})`;
    const other = kind === 'text' ? values.find((one) => !isText(one)) : undefined;
    return other ? `csvmock_as_text(${sql}, '${shapeOf(other).type}', ${shapeOf(other).scale})` : sql;
  };
  return { ...value, isPlain: false, ...typed(value, value.type, () => convert(value.sql())) };
}

export function momentsWanted(spelling: string | undefined): string {
  const local = { dayFirst: '31/01/2024', monthFirst: '01/31/2024' }[spelling ?? ''] ?? spelling;
  return `a date or a timestamp, such as 2024-01-31${local ? `, ${local}` : ''} or 2024-01-31T09:30:00Z`;
}

export function bindingFor(index: number, type: ValueType, constant: Constant, sentinels: Set<string>): Binding {
  const { scalarFor, mustBe, moment, isOperand } = constant;
  const binding = conversionFor(index, type, constant, sentinels);
  if (scalarFor === undefined && mustBe !== 'days' && !isOperand) return binding;
  return (values) => {
    const { text = '', json } = values[index] ?? {};
    if (scalarFor !== undefined && /^[[{]/.test(json ?? '')) {
      throw new RefusedValue(
        index,
        `is an object or array, which ${scalarFor} does not take. Declare the column "json".`,
      );
    }
    if (isOperand && instantKey(text) !== undefined) {
      throw new RefusedValue(
        index,
        `is ${quoted(text)}, but is used as a number. To count days, write CAST(… AS DATE).`,
      );
    }
    const isDate = moment && convertMoment(text, moment) !== undefined;
    if (mustBe !== 'days' || spellsNumber(text) || isDate || sentinels.has(text)) return binding(values);
    throw new RefusedValue(index, `must be a number of days${moment ? ' or a date' : ''}, but is ${quoted(text)}.`);
  };
}

function conversionFor(index: number, type: ValueType, constant: Constant, sentinels: Set<string>): Binding {
  const { partner, moment, mustBe, joined } = constant;
  if (partner?.kind === 'json') {
    return (values) => {
      const json = values[index]?.json ?? values[index]?.text ?? '';
      if (mustBe !== 'json' || isJson(json)) return json;
      throw new RefusedValue(index, `must be JSON, but is ${quoted(json)}.`);
    };
  }
  const convert = converterFor(type, partner);
  if (joined) {
    return (values) => {
      const text = values[index]?.text ?? '';
      const whole = joined.before + text + joined.after;
      if (readMoment(whole, joined.spelling, true) !== undefined || sentinels.has(text)) return text;
      throw new RefusedValue(index, `makes ${quoted(whole)}, which is not ${momentsWanted(joined.spelling)}.`);
    };
  }
  if (!moment) return (values) => convert(values[index]?.text ?? '');
  return (values) => {
    const text = values[index]?.text ?? '';
    const read = convertMoment(text, moment);
    if (read === undefined && mustBe === 'moment' && !sentinels.has(text)) {
      throw new RefusedValue(index, `must be ${momentsWanted(moment.spelling)}, but is ${quoted(text)}.`);
    }
    return read === undefined || moment.as === 'given' ? convert(text) : read;
  };
}
