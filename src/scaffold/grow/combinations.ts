import { grouped } from '../../base/errors/counts.js';
import { MockError } from '../../base/errors/mock-error.js';
import { textOrJson } from '../../base/formats/json/json.js';
import type { Value } from '../made-up/source.js';
import { numbered } from '../made-up/stand-ins.js';
import { spacedName } from '../made-up/texts.js';
import { counterOf } from './counters.js';
import { isDated } from './dates.js';
import { choicesOf } from './rule-values.js';
import { type Field, identity, type Link, type Table } from './table.js';

/** A column of a key that starts again, and so cannot count on. */
const CYCLIC = /\b(?:month|day|week|quarter|hour|weekday)$/;
const MONTHS = Array.from({ length: 12 }, (_, at) => at + 1);

/** A link or a column of a unique key. A combination is a number that has one digit for each part. */
interface Part {
  size: number;
  /** Negative if no new row could have the sample's value. */
  digitOf(sample: number): number;
  use(digitOf: (row: number) => number): void;
}

function linkPart(link: Link): Part {
  return {
    size: link.parent.layout.count,
    digitOf: (sample) => link.parents[sample] ?? -1,
    use(digitOf): void {
      const usual = link.parentOf;
      link.parentOf = (row): number => (digitOf(row) < 0 ? usual(row) : digitOf(row));
    },
  };
}

function fieldPart(field: Field, others: string): Part {
  const isMonth = /month$/i.test(field.name) && field.distinct.every((value) => MONTHS.includes(value as number));
  const values = (choicesOf(field) ?? (isMonth ? MONTHS : field.distinct)).filter((value) => !field.fault(value));
  values.sort((a, b) => (a < b ? -1 : Number(a > b)));
  const digits = new Map(values.map((value, digit) => [textOrJson(value), digit]));
  const counter =
    counterOf(field) ??
    ((index: number): Value => numbered(textOrJson(values[index % values.length] ?? ''), index + values.length + 1));
  const valueAt = (digit: number): Value => {
    const value = values[digit] ?? counter(digit - values.length);
    if (value !== undefined && !field.fault(value)) return value;
    throw new MockError(
      `${field.place}: with ${others} it must be unique, and its values ran out. Ask for fewer rows.`,
    );
  };
  return {
    size: values.length,
    digitOf: (sample) => digits.get(textOrJson(field.like(sample))) ?? -1,
    use(digitOf): void {
      const value = (row: number): Value | null => (digitOf(row) < 0 ? field.like(row) : valueAt(digitOf(row)));
      field.filler = { made: `in new combinations with ${others}`, value };
    },
  };
}

/** The column that gets further values when the combinations of the present ones are too few. */
function openField(fields: readonly Field[]): Field | undefined {
  const open = fields.filter((one) => !choicesOf(one) && one.type !== 'json' && one.type !== 'time');
  const rank = (field: Field): number =>
    (CYCLIC.test(spacedName(field.name)) || field.rule?.schema.maximum !== undefined ? 0 : 3) +
    (isDated(field) ? 2 : Number(field.type === 'integer'));
  return open.toSorted((a, b) => rank(a) - rank(b)).at(-1);
}

/** Numbers the new rows that have all of `fields`, from 0. Any other row gets -1. */
function ranking(table: Table, fields: readonly Field[]): { count: number; rankOf(row: number): number } {
  const { layout, rows } = table;
  const ranks = (samples: Iterable<number>): Map<number, number> =>
    new Map([...samples].filter((one) => identity(rows[one] ?? [], fields) !== undefined).map((one, at) => [one, at]));
  const [inFull, inLast] = [ranks(rows.keys()), ranks(layout.lastSamples)];
  return {
    count: (layout.fullBlocks - 1) * inFull.size + inLast.size,
    rankOf(row): number {
      const block = layout.blockOf(row);
      if (block === 0) return -1;
      if (inFull.size === rows.length) return row - rows.length;
      const rank = (block === layout.fullBlocks ? inLast : inFull).get(layout.sampleOf(row));
      return rank === undefined ? -1 : (block - 1) * inFull.size + rank;
    },
  };
}

const commonDivisor = (a: bigint, b: bigint): bigint => (b === 0n ? a : commonDivisor(b, a % b));

/** A step that visits each of `count` places once, far from the last. */
function strideOver(count: bigint): bigint {
  let stride = (count * 618n) / 1000n || 1n;
  while (commonDivisor(stride, count) !== 1n) stride++;
  return stride;
}

/** The number at `index` among those that are not in the sorted `taken`. */
function untaken(taken: readonly bigint[], index: bigint): bigint {
  let [low, high] = [0, taken.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((taken[middle] ?? 0n) - BigInt(middle) <= index) low = middle + 1;
    else high = middle;
  }
  return index + BigInt(low);
}

/** Gives each new row a combination of the links' parents and the fields' values that no other row has. */
export function combine(table: Table, links: readonly Link[], plain: readonly Field[]): void {
  const fields = [...new Set([...links.flatMap((link) => link.fields), ...plain])];
  const open = openField(plain);
  const othersOf = (field: Field): string => fields.flatMap((one) => (one === field ? [] : one.name)).join(', ');
  const ordered = [...plain.filter((field) => field !== open), ...(open ? [open] : [])];
  const parts = [...links.map(linkPart), ...ordered.map((field) => fieldPart(field, othersOf(field)))];
  const weights = parts.map((_, at) => parts.slice(0, at).reduce((product, { size }) => product * BigInt(size), 1n));
  const numbers = [...table.rows.keys()].flatMap((sample) => {
    const digits = parts.map((part) => part.digitOf(sample));
    if (digits.some((digit) => digit < 0)) return [];
    return digits.reduce((sum, digit, at) => sum + BigInt(digit) * (weights[at] ?? 0n), 0n);
  });
  const taken = [...new Set(numbers)].sort((a, b) => (a < b ? -1 : 1));
  const { count, rankOf } = ranking(table, fields);
  if (open) (parts.at(-1) as Part).size += count;
  const free = parts.reduce((product, { size }) => product * BigInt(size), 1n) - BigInt(taken.length);
  if (free < count) {
    const names = fields.map(({ name }) => name).join(', ');
    const parents = [...new Set(links.map(({ parent }) => parent.name))].join(' or ');
    const cause = `${names} must be unique, and ${grouped(count)} new rows need more than the ${free} values that are left`;
    throw new MockError(`${table.name}: ${cause}. Ask for fewer${parents && `, or for more rows of ${parents}`}.`);
  }
  // In their order, an open column counts 1, 2, 3 for each parent.
  const stride = open || free === 0n ? 1n : strideOver(free);
  let last = { row: -1, number: 0n };
  for (const [at, part] of parts.entries()) {
    part.use((row) => {
      const rank = rankOf(row);
      if (rank < 0) return -1;
      if (last.row !== row) last = { row, number: untaken(taken, (BigInt(rank) * stride) % free) };
      return Number((last.number / (weights[at] ?? 1n)) % BigInt(part.size));
    });
  }
}
