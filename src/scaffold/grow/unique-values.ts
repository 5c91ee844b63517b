import { grouped } from '../../base/errors/counts.js';
import { MockError } from '../../base/errors/mock-error.js';
import { type JsonValue, stringifyJson, textOrJson } from '../../base/formats/json/json.js';
import { codeMaker } from '../made-up/codes.js';
import { Seen } from '../made-up/seen.js';
import { numbered } from '../made-up/stand-ins.js';
import { textMaker } from '../made-up/texts.js';
import { type Counter, counterOf } from './counters.js';
import { isDated, timesInSpan } from './dates.js';
import { madeBy } from './made-values.js';
import { ruleValues } from './rule-values.js';
import type { Field, Filler } from './table.js';

const PLAIN_ATTEMPTS = 10;
const ATTEMPTS_AT_FORM = 2000;
/** Enough to find the last free value of a few thousand. */
const MOST_ATTEMPTS = 2 ** 16 - 1;

type Make = (row: number, attempt: number) => JsonValue | undefined;

const staysEmpty = (field: Field, row: number): boolean => field.like(row) === null && !field.rule?.required;

function exhausted(field: Field, count: number, first: JsonValue | undefined): MockError {
  const fault = first === undefined ? undefined : field.fault(first);
  const why = fault ? ` The next would be ${stringifyJson(first)}, but it ${fault}.` : '';
  const cause = `it must be unique, and cannot have a value for each of ${grouped(field.owner.layout.count)} rows`;
  const fix = `Ask for fewer, widen its rules, or set tables.${field.table}.generate.`;
  return new MockError(`${field.place}: ${cause}: they ran out after ${grouped(count)}.${why} ${fix}`);
}

/**
 * Tries `make` for each row in turn until its value is new and fits the rules. Only the number of the attempt is kept,
 * from which the value can be made again.
 */
export function firstUnused(field: Field, make: Make, isEmpty = staysEmpty): Filler['value'] {
  const { layout, rows } = field.owner;
  const seen = new Seen(layout.count);
  for (const value of [...field.samples, ...field.reserved]) seen.add(textOrJson(value));
  const attempts = new Uint16Array(layout.count);
  let next = rows.length;
  const settle = (row: number): JsonValue => {
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const value = make(row, attempt) ?? null;
      if (value === null || field.fault(value) || !seen.add(textOrJson(value))) continue;
      if (attempt > 0) attempts[row] = attempt;
      return value;
    }
    throw exhausted(field, row, make(row, 0));
  };
  return (row) => {
    if (isEmpty(field, row)) return null;
    if (row < next) return make(row, attempts[row] ?? 0) ?? null;
    let value: JsonValue = null;
    for (; next <= row; next++) if (!isEmpty(field, next)) value = settle(next);
    return value;
  };
}

/** Undefined if the count would end, or break a rule, before the last row. */
function counted(field: Field, counter: Counter): Filler | undefined {
  const { layout, rows } = field.owner;
  const count = layout.count - rows.length;
  const fits = (index: number): boolean => counter(index) !== undefined && !field.fault(counter(index) ?? null);
  const hasKeywords = Object.keys(field.rule?.schema ?? {}).length > 0;
  for (let index = count - 1; index >= (hasKeywords ? 0 : count - 1); index--) if (!fits(index)) return undefined;
  return {
    made: `counted on, from ${textOrJson(counter(0) ?? '')} to ${textOrJson(counter(count - 1) ?? '')}`,
    value: (row) => (staysEmpty(field, row) ? null : (counter(row - rows.length) ?? null)),
  };
}

/** New values of the samples' pattern, for a key or a unique column. */
export function uniqueFiller(field: Field): Filler {
  const { source, layout, rows } = field.owner;
  const inSpan = isDated(field) ? timesInSpan(field, layout.count) : undefined;
  const known = field.type === 'text' ? textMaker(source, field) : undefined;
  if (known?.kind === 'UUIDs' && !field.rule?.schema.pattern) {
    const make = madeBy(field, known);
    return { made: known.kind, value: (row) => (staysEmpty(field, row) ? null : make(row, 0)) };
  }
  const counter = inSpan || (known && known.kind !== 'text') ? undefined : counterOf(field);
  const byCounting = counter && counted(field, counter);
  if (byCounting) return byCounting;

  const maker = known ?? (field.type === 'text' ? codeMaker(source.random, field.samples.map(textOrJson)) : undefined);
  const [made, drawn] = [maker && madeBy(field, maker), ruleValues(field)];
  // A code keeps its form for as long as that has room. Then a number is added, and then the rules are the guide.
  const plain = (maker?.size ?? 0) >= layout.count && !field.rule?.schema.pattern ? ATTEMPTS_AT_FORM : PLAIN_ATTEMPTS;
  const own = plain + PLAIN_ATTEMPTS;
  const make: Make = (row, attempt) => {
    if (inSpan) return inSpan(row, attempt);
    if (counter && attempt === 0) return counter(row - rows.length);
    if (!made || (attempt >= own && attempt % 2 === 0)) return drawn(field.random(row, attempt));
    const value = made(row, attempt);
    return attempt >= plain && attempt < own ? numbered(textOrJson(value), row + 1) : value;
  };
  return {
    made: `${maker?.kind ?? (inSpan ? 'times in the span' : 'values')}, all different`,
    value: firstUnused(field, make),
  };
}
