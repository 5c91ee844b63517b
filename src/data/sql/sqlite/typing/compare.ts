import { readMoment } from '../../../../base/formats/dates/spellings.js';
import { quoteName } from '../../../model/table.js';
import { quoted } from '../../fill.js';
import { convertedFor, meet, momentsWanted } from './constants.js';
import { type DateReading, keyed } from './instants.js';
import { comparedWith } from './misuse.js';
import { type Constant, type Rewrite, type Typed, type TypedQuery, typed, type Value } from './typed.js';
import { isMoment, isNumber, UNKNOWN } from './types.js';
import type { Typing } from './typing.js';

const isRequests = ({ constants = [], carried = [] }: Value): boolean =>
  [...constants, ...carried].some(({ index }) => index !== undefined);

/** Lets each constant know what it is compared with. */
export function introduce(subject: Value, other: Value, isRange: boolean, typing: Typing): void {
  const pair = [subject, other];
  for (const [one, partner = subject] of [pair, pair.toReversed()]) {
    if (!one) continue;
    if (partner.constant?.index === undefined) meet(one, partner.type);
    comparedWith(one, partner, isRange, typing);
    if (isRequests(one) && partner.constant?.text !== undefined) typing.sentinels.add(partner.constant.text);
  }
}

/** How the operands are read, if they compare as instants. */
function dateReadingOf(operands: readonly Value[], isBound: boolean, typing: Typing): DateReading | undefined {
  const computed = operands.filter(({ constant, type }) => !constant && type.kind !== 'null');
  const moments = (computed.length > 0 ? computed : operands).filter(({ type }) => isMoment(type));
  const isForeign = ({ type, constants = [], carried = [] }: Value): boolean =>
    type.kind === 'boolean' || (isNumber(type) && constants.length + carried.length === 0);
  if (moments.length === 0 || computed.some(isForeign)) return undefined;
  // Dates that equal dates stay bare, which lets SQLite index a subquery by itself.
  if (!isBound && operands.every(({ type, constant }) => type.kind === 'date' && !constant)) return undefined;
  const spelling = moments.find(({ type }) => type.spelling)?.type.spelling;
  const isNoDate = ({ constant }: Value): boolean =>
    constant?.text !== undefined && readMoment(constant.text, spelling, isBound) === undefined;
  const noDates = operands.filter(isNoDate);
  const isStrict = moments.some(({ type }) => !type.isMixed);
  for (const { constant } of isBound && isStrict ? noDates : []) {
    const text = constant?.text ?? '';
    if (text) typing.warnings.add(`${quoted(text)} is compared as text, since it is not ${momentsWanted(spelling)}.`);
  }
  if (operands.filter(({ type }) => type.kind !== 'null').length - noDates.length < 2) return undefined;
  for (const operand of operands) {
    for (const constant of [...(operand.constants ?? []), ...(operand.carried ?? [])]) {
      const as =
        constant === operand.constant
          ? 'key'
          : isMoment(operand.type) && operand.constants?.includes(constant)
            ? 'iso'
            : 'given';
      if (as !== 'given' || !constant.moment) constant.moment = { spelling, isBound, as };
      if (isBound && isStrict) constant.mustBe = 'moment';
    }
    // What `date` cannot read is not refused: authors test its null to find a bad date.
    if (operand.inside && isMoment(operand.type)) operand.inside.moment ??= { spelling, isBound: false, as: 'iso' };
    if (operand.pieces && isBound && isStrict) requireJoinedMoment(operand.pieces, spelling);
  }
  return { spelling, isBound };
}

/** For a bound such as `'${day}' || ' 23:59:59'`. With several of a request's values, none is sure to be at fault. */
function requireJoinedMoment(pieces: readonly Constant[], spelling: string | undefined): void {
  const [value, other] = pieces.filter(({ index }) => index !== undefined);
  if (!value || other) return;
  const texts = pieces.map(({ text }) => text);
  const at = pieces.indexOf(value);
  value.joined = { before: texts.slice(0, at).join(''), after: texts.slice(at + 1).join(''), spelling };
}

function asKey(value: Typed, reading: DateReading, isJoin: boolean): Typed {
  if (value.constant || value.type.kind === 'null') return value;
  if (!isJoin || !value.keyColumn) return keyed(value, reading);
  const column = value.keyColumn();
  return typed(value, value.type, () => column);
}

/** The subject and the values that it is compared with, in forms that SQLite compares rightly. */
export function comparable(operands: readonly Typed[], isRange: boolean, typing: Typing): readonly Typed[] {
  const [subject, ...others] = operands;
  if (!subject) return operands;
  if (operands.some(({ row, query }) => row ?? query)) return comparableRows(operands, isRange, typing);
  for (const other of others) introduce(subject, other, isRange, typing);
  const reading = dateReadingOf(operands, isRange, typing);
  const isJoin = !isRange && operands.every(({ isPlain, constant }) => isPlain && !constant);
  if (reading) return operands.map((operand) => asKey(operand, reading, isJoin));
  const targetOf = (operand: Typed): Typed | undefined =>
    operand === subject ? others.find((other) => !isRequests(other) && other.type.kind !== 'null') : subject;
  return operands.map((operand) => {
    const target = targetOf(operand);
    return target && !isRequests(target) ? convertedFor(target.type, operand, typing) : operand;
  });
}

/** A query's columns as members of a row value. Their SQL works in a `SELECT` from that query. */
function membersOf(query: TypedQuery): Typed[] | undefined {
  return query.fields?.map((field) => ({ ...field, from: 0, to: 0, sql: () => quoteName(field.name) }));
}

function selectFrom(query: TypedQuery, before: readonly Typed[], after: readonly Typed[]): Rewrite {
  if (after.every((member, at) => member === before[at])) return query;
  return { ...query, sql: () => `SELECT ${after.map((member) => member.sql()).join(', ')} FROM (${query.sql()})` };
}

function byMember(rows: readonly (readonly Typed[])[], isRange: boolean, typing: Typing): Typed[][] {
  const columns = (rows[0] ?? []).map((_, at) =>
    comparable(
      rows.flatMap((row) => row[at] ?? []),
      isRange,
      typing,
    ),
  );
  return rows.map((_, at) => columns.flatMap((column) => column[at] ?? []));
}

function comparableRows(operands: readonly Typed[], isRange: boolean, typing: Typing): readonly Typed[] {
  const rows = operands.map(({ row, query }) => row ?? (query && membersOf(query)) ?? []);
  if (rows.some(({ length }) => length !== rows[0]?.length)) return operands;
  const compared = byMember(rows, isRange, typing);
  return operands.map((operand, at) => rebuilt(operand, rows[at] ?? [], compared[at] ?? [], typing));
}

function rebuilt(operand: Typed, before: readonly Typed[], after: readonly Typed[], typing: Typing): Typed {
  return typed(
    operand,
    UNKNOWN,
    typing.splice(operand, operand.query ? [selectFrom(operand.query, before, after)] : after),
  );
}

/** The two sides of `subject IN (query)`. */
export function comparableToQuery(subject: Typed, query: TypedQuery, typing: Typing): readonly Rewrite[] {
  const own = subject.row ?? (subject.query && membersOf(subject.query));
  const members = membersOf(query);
  if (members?.length !== (own?.length ?? 1)) return [subject, query];
  const [left = [], right = []] = byMember([own ?? [subject], members], false, typing);
  return [own ? rebuilt(subject, own, left, typing) : (left[0] ?? subject), selectFrom(query, members, right)];
}
