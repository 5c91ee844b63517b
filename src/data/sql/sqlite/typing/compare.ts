import { readMoment } from '../../../../base/formats/dates/spellings.js';
import { quoteName } from '../../../model/table.js';
import { quoted } from '../../fill.js';
import { convertedFor, meet, momentsWanted } from './constants.js';
import { keyed, type Meeting } from './instants.js';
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

/** How the parties are read, if they compare as instants. */
function meetingOf(parties: readonly Value[], isBound: boolean, typing: Typing): Meeting | undefined {
  const computed = parties.filter(({ constant, type }) => !constant && type.kind !== 'null');
  const moments = (computed.length > 0 ? computed : parties).filter(({ type }) => isMoment(type));
  const isForeign = ({ type, constants = [], carried = [] }: Value): boolean =>
    type.kind === 'boolean' || (isNumber(type) && constants.length + carried.length === 0);
  if (moments.length === 0 || computed.some(isForeign)) return undefined;
  // Dates that equal dates stay bare, which lets SQLite index a subquery by itself.
  if (!isBound && parties.every(({ type, constant }) => type.kind === 'date' && !constant)) return undefined;
  const spelling = moments.find(({ type }) => type.spelling)?.type.spelling;
  const isStray = ({ constant }: Value): boolean =>
    constant?.text !== undefined && readMoment(constant.text, spelling, isBound) === undefined;
  const strays = parties.filter(isStray);
  const isStrict = moments.some(({ type }) => !type.isMixed);
  for (const { constant } of isBound && isStrict ? strays : []) {
    const text = constant?.text ?? '';
    if (text) typing.warnings.add(`${quoted(text)} is compared as text, since it is not ${momentsWanted(spelling)}.`);
  }
  if (parties.filter(({ type }) => type.kind !== 'null').length - strays.length < 2) return undefined;
  for (const party of parties) {
    for (const constant of [...(party.constants ?? []), ...(party.carried ?? [])]) {
      const as =
        constant === party.constant
          ? 'key'
          : isMoment(party.type) && party.constants?.includes(constant)
            ? 'iso'
            : 'given';
      if (as !== 'given' || !constant.moment) constant.moment = { spelling, isBound, as };
      if (isBound && isStrict) constant.mustBe = 'moment';
    }
    // What `date` cannot read is not refused: authors test its null to find a bad date.
    if (party.inside && isMoment(party.type)) party.inside.moment ??= { spelling, isBound: false, as: 'iso' };
    if (party.pieces && isBound && isStrict) requireJoinedMoment(party.pieces, spelling);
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

function asKey(value: Typed, meeting: Meeting, isJoin: boolean): Typed {
  if (value.constant || value.type.kind === 'null') return value;
  if (!isJoin || !value.keyColumn) return keyed(value, meeting);
  const column = value.keyColumn();
  return typed(value, value.type, () => column);
}

/** The subject and the values that it is compared with, in forms that SQLite compares rightly. */
export function comparable(parties: readonly Typed[], isRange: boolean, typing: Typing): readonly Typed[] {
  const [subject, ...others] = parties;
  if (!subject) return parties;
  if (parties.some(({ row, query }) => row ?? query)) return comparableRows(parties, isRange, typing);
  for (const other of others) introduce(subject, other, isRange, typing);
  const meeting = meetingOf(parties, isRange, typing);
  const isJoin = !isRange && parties.every(({ isPlain, constant }) => isPlain && !constant);
  if (meeting) return parties.map((party) => asKey(party, meeting, isJoin));
  const targetOf = (party: Typed): Typed | undefined =>
    party === subject ? others.find((other) => !isRequests(other) && other.type.kind !== 'null') : subject;
  return parties.map((party) => {
    const target = targetOf(party);
    return target && !isRequests(target) ? convertedFor(target.type, party, typing) : party;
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

function comparableRows(parties: readonly Typed[], isRange: boolean, typing: Typing): readonly Typed[] {
  const rows = parties.map(({ row, query }) => row ?? (query && membersOf(query)) ?? []);
  if (rows.some(({ length }) => length !== rows[0]?.length)) return parties;
  const compared = byMember(rows, isRange, typing);
  return parties.map((party, at) => rebuilt(party, rows[at] ?? [], compared[at] ?? [], typing));
}

function rebuilt(party: Typed, before: readonly Typed[], after: readonly Typed[], typing: Typing): Typed {
  return typed(party, UNKNOWN, typing.splice(party, party.query ? [selectFrom(party.query, before, after)] : after));
}

/** The two sides of `subject IN (query)`. */
export function comparableToQuery(subject: Typed, query: TypedQuery, typing: Typing): readonly Rewrite[] {
  const own = subject.row ?? (subject.query && membersOf(subject.query));
  const members = membersOf(query);
  if (members?.length !== (own?.length ?? 1)) return [subject, query];
  const [left = [], right = []] = byMember([own ?? [subject], members], false, typing);
  return [own ? rebuilt(subject, own, left, typing) : (left[0] ?? subject), selectFrom(query, members, right)];
}
