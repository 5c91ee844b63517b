import type { JsonValue } from '../../base/formats/json/json.js';
import type { Value } from '../made-up/source.js';
import { withinRules } from './rule-values.js';
import type { Field, Filler, Table } from './table.js';

const DAY_MS = 86_400_000;
const UNITS = [DAY_MS, 3_600_000, 60_000, 1000];
const ZONE = /(?<=:\d\d(?:\.\d+)? ?)(?:Z|([+-])(\d\d):?(\d\d)?)$/i;

export const isDated = ({ type }: Field): boolean => type === 'date' || type === 'timestamp';

/** A date or timestamp of a sample, with the way in which it is written. */
interface Moment {
  readonly time: number;
  readonly offset: number;
  readonly text: string;
  readonly zone: string;
}

/** Undefined also for the years 1 and 9999, which stand for "always" and "never". */
function momentOf(text: JsonValue): Moment | undefined {
  if (typeof text !== 'string' || /^(?:0001|9999)/.test(text)) return undefined;
  const [zone = '', sign, hours = 0, minutes = 0] = ZONE.exec(text) ?? [];
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  const local = text.slice(0, text.length - zone.length).trimEnd();
  const time = Date.parse(`${local.slice(0, 10)}T${local.slice(11) || '00:00'}Z`) - offset;
  return Number.isNaN(time) ? undefined : { time, offset, text: local, zone: text.slice(local.length) };
}

const days = new Map<number, string>();

/** Written as `like` is. */
function spelt(time: number, { text, offset, zone }: Moment): string {
  if (text.length === 10) {
    // Formatting is the slowest step of a usual row, and the days are few.
    const day = Math.floor(time / DAY_MS);
    if (days.size > 50_000) days.clear();
    if (!days.has(day)) days.set(day, new Date(time).toISOString().slice(0, 10));
    return days.get(day) as string;
  }
  const iso = new Date(time + offset).toISOString();
  return `${iso.slice(0, 10)}${text[10]}${iso.slice(11, Math.min(text.length, 23))}${text.slice(23)}${zone}`;
}

/** A column's first and last time, and the largest unit in which all its times are whole. */
interface Span {
  readonly field: Field;
  readonly low: number;
  readonly high: number;
  readonly unit: number;
  readonly moments: readonly (Moment | undefined)[];
}

function spanOf(field: Field): Span {
  const moments = field.owner.rows.map((row) => momentOf(row[field.at] ?? null));
  const known = moments.filter((one) => one !== undefined);
  const low = known.reduce((least, { time }) => Math.min(least, time), Infinity);
  const high = known.reduce((most, { time }) => Math.max(most, time), -Infinity);
  const unit = UNITS.find((one) => known.every(({ time, offset }) => (time + offset) % one === 0)) ?? 1;
  return { field, low, high, unit, moments };
}

/** The times after the samples' last, one unit apart. */
export function laterTimes(field: Field): ((index: number) => Value | undefined) | undefined {
  const { high, unit, moments } = spanOf(field);
  const last = moments.find((one) => one?.time === high);
  const end = Date.UTC(9998, 0);
  return (
    last &&
    ((index): Value | undefined =>
      high + (index + 1) * unit < end ? spelt(high + (index + 1) * unit, last) : undefined)
  );
}

/** Any time in the samples' span, if that has room enough for `count` different ones. */
export function timesInSpan(field: Field, count: number): ((row: number, attempt: number) => Value) | undefined {
  const { low, high, unit, moments } = spanOf(field);
  const [first, steps] = [moments.find((one) => one?.time === low), Math.floor((high - low) / unit)];
  if (!first || steps < count * 2) return undefined;
  return (row, attempt) => spelt(low + field.random(row, attempt).between(0, steps) * unit, first);
}

/** The dates of one sample that are equal, and so stay equal. */
interface Step {
  readonly time: number;
  readonly spans: Span[];
  low: number;
  high: number;
  unit: number;
}

/** A sample's dates in their order, each with a range that leaves room for the later ones. */
function stepsOf(spans: readonly Span[], sample: number): Step[] {
  const steps: Step[] = [];
  for (const span of spans) {
    const time = span.moments[sample]?.time;
    if (time === undefined) continue;
    const step = steps.find((one) => one.time === time) ?? { time, spans: [], low: -Infinity, high: Infinity, unit: 1 };
    if (step.spans.push(span) === 1) steps.push(step);
    step.low = Math.max(step.low, span.low);
    step.high = Math.min(step.high, span.high);
    step.unit = Math.max(step.unit, span.unit);
  }
  steps.sort((a, b) => a.time - b.time);
  let next = Infinity;
  for (const step of steps.toReversed()) {
    step.high = step.time + Math.floor((Math.min(step.high, next - 1) - step.time) / step.unit) * step.unit;
    next = step.high;
  }
  return steps;
}

/** The parent's date that a row's dates come after, as a payment follows its order. */
function earlierInParent(
  table: Table,
  spans: readonly Span[],
): { field: Field; of(row: number): JsonValue } | undefined {
  for (const link of table.leader ? [table.leader, ...table.links] : table.links) {
    if (!link.parent.layout.grows || link.parent.leadsTo(table)) continue;
    const gapOf = ({ moments }: Span): number => {
      const gaps = [...link.parents].flatMap((parent, sample) => {
        const own = Math.min(...spans.map((span) => span.moments[sample]?.time ?? Infinity));
        return own < Infinity && parent >= 0 ? own - (moments[parent]?.time ?? Number.NaN) : [];
      });
      return gaps.length > 0 && gaps.every((gap) => gap >= 0) ? gaps.reduce((a, b) => a + b) : Infinity;
    };
    const candidates = link.parent.fields.filter(isDated).map((field) => ({ field, gap: gapOf(spanOf(field)) }));
    const { field } = candidates.filter(({ gap }) => gap < Infinity).sort((a, b) => a.gap - b.gap)[0] ?? {};
    if (field) return { field, of: (row) => (link.parentOf(row) < 0 ? null : field.value(link.parentOf(row))) };
  }
  return undefined;
}

/** Moves a row's other dates as far as `pinned` has moved, which is filled in another way. */
function shiftedFiller(span: Span, pinned: Field): Filler {
  const { field, unit, moments } = span;
  const value = (row: number): JsonValue => {
    const like = moments[field.owner.layout.sampleOf(row)];
    const [from, to] = [momentOf(pinned.like(row)), momentOf(pinned.value(row))];
    if (!like || !from || !to) return field.like(row);
    const round = like.time < from.time ? Math.floor : Math.ceil;
    return spelt(like.time + round((to.time - from.time) / unit) * unit, like);
  };
  return {
    made: `dates that keep their distance from ${pinned.name}`,
    reads: [pinned],
    value: withinRules(field, value),
  };
}

/** Fills `fields` with dates within each one's span, in the sample's order and about as far apart. */
export function fillDates(table: Table, fields: readonly Field[], pinned: Field | undefined): void {
  const spans = fields.map(spanOf);
  if (pinned) {
    for (const span of spans) span.field.filler = shiftedFiller(span, pinned);
    return;
  }
  const earlier = earlierInParent(table, spans);
  const plans: Step[][] = [];
  const values: JsonValue[] = [];
  let madeFor = -1;

  const make = (row: number): void => {
    const sample = table.layout.sampleOf(row);
    const [before, beforeInSample] = earlier ? [momentOf(earlier.of(row)), momentOf(earlier.of(sample))] : [];
    let last = before && beforeInSample && { time: before.time, was: beforeInSample.time };
    const random = (fields[0] as Field).random(row);
    for (const { field } of spans) values[field.at] = field.like(row);
    plans[sample] ??= stepsOf(spans, sample);
    for (const { time: was, low, high, unit, spans: equal } of plans[sample]) {
      const most = Math.round((high - was) / unit);
      const after = last ? last.time + Math.sign(was - last.was) : -Infinity;
      const least = Math.min(Math.ceil((Math.max(low, after) - was) / unit), most);
      const near = last ? Math.round((last.time + (was - last.was) * (0.5 + random.next()) - was) / unit) : Number.NaN;
      const time = was + (near >= least && near <= most ? near : random.between(least, most)) * unit;
      for (const { field, moments } of equal) values[field.at] = spelt(time, moments[sample] as Moment);
      last = { time, was };
    }
    // Only all of the sample's dates together keep their order.
    if (fields.some((field) => field.fault(values[field.at] ?? null)))
      for (const field of fields) values[field.at] = field.like(row);
    madeFor = row;
  };
  for (const { field, low, high } of spans) {
    const [from, to] = [low, high].map((time) => (low <= high ? new Date(time).toISOString().slice(0, 10) : ''));
    const range = low < high ? `dates from ${from} to ${to}` : 'as in the sample row';
    const value = (row: number): JsonValue => {
      if (madeFor !== row) make(row);
      return values[field.at] ?? null;
    };
    const made = earlier && low < high ? `${range}, after ${earlier.field.place}` : range;
    field.filler = { made, reads: earlier ? [earlier.field] : [], value: withinRules(field, value) };
  }
}
