import { jsonNumber, textOrJson } from '../../base/formats/json/json.js';
import type { Value } from '../made-up/source.js';
import { isDated, laterTimes } from './dates.js';
import type { Field } from './table.js';

/** Different values that no sample has, by their number from 0. Undefined where they have run out. */
export type Counter = (index: number) => Value | undefined;

const NUMBERED = /^(.*?)(\d{1,15})(\D*)$/s;
const LARGEST = 2n ** 63n - 1n;

const greatest = (numbers: readonly bigint[]): bigint => numbers.toSorted((a, b) => Number(b - a))[0] ?? 0n;

function wholeNumbers({ samples, reserved, rule }: Field): Counter {
  const known = [...samples, ...reserved].map(textOrJson).filter((text) => /^-?\d+$/.test(text));
  const step = Number.isInteger(rule?.schema.multipleOf) ? Number(rule?.schema.multipleOf) : 1;
  const last = greatest(known.map(BigInt));
  const start = Number(last);
  return (index) => {
    const next = start + (index + 1) * step;
    if (Number.isSafeInteger(start) && Number.isSafeInteger(next)) return next;
    const exact = last + BigInt((index + 1) * step);
    return exact > LARGEST ? undefined : jsonNumber(String(exact));
  };
}

/** `INV-00018` after `INV-00017`, if most samples differ only in that number. It gets more digits when it must. */
function numberedTexts({ samples, reserved }: Field): Counter | undefined {
  const parts = samples.map((one) => NUMBERED.exec(textOrJson(one)));
  const [, start = '', digits = '', end = ''] = parts.at(-1) ?? [];
  const isAlike = (one: RegExpExecArray | null): boolean =>
    one?.[1]?.toLowerCase() === start.toLowerCase() && one[3]?.toLowerCase() === end.toLowerCase();
  if (digits === '' || parts.filter(isAlike).length <= parts.length / 2) return undefined;
  const all = [...parts, ...reserved.map((one) => NUMBERED.exec(textOrJson(one)))].filter(isAlike);
  const last = all.reduce((most, one) => Math.max(most, Number(one?.[2])), 0);
  return (index) => start + String(last + index + 1).padStart(digits.length, '0') + end;
}

/** Undefined if the samples show no way to count on. */
export function counterOf(field: Field): Counter | undefined {
  if (field.type === 'integer') return wholeNumbers(field);
  if (isDated(field)) return laterTimes(field);
  if (field.type === 'text') return numberedTexts(field);
  if (field.type !== 'decimal') return undefined;
  const last = field.samples.reduce<number>((most, one) => Math.max(most, Number(one)), 0);
  return (index) => Number((last + index + 1).toPrecision(15));
}
