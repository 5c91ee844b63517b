import { quoted } from '../../fill.js';
import type { Value } from './typed.js';
import { isMoment, isNumber } from './types.js';
import type { Typing } from './typing.js';

const OUTCOMES = {
  decimal: 'a number, where text counts as 0 or compares letter by letter',
  boolean: 'a boolean, which its text never equals',
} as const;

const TIME_AS_NUMBER =
  "arithmetic on a date or time uses only its first number, such as the year. Only date + days, date - days and date - date count days. Otherwise write datetime(at, '+2 hours'), or unixepoch(a) - unixepoch(b) for seconds.";

/** Warns if the value is a text column, or a time that is used as a number. */
export function usedAs(wanted: 'decimal' | 'boolean', { type }: Value, typing: Typing): void {
  if (wanted === 'decimal' && (isMoment(type) || type.isTime)) typing.warnings.add(TIME_AS_NUMBER);
  if (type.kind !== 'text' || !type.stored) return;
  const { table, column } = type.stored;
  const { name, widenedBy, declarableAs } = column;
  const cause = widenedBy ? ` (line ${widenedBy.line} has ${quoted(widenedBy.cell)})` : '';
  const setting = `tables.${table.name}.columns to {${JSON.stringify(name)}: "${declarableAs ?? wanted}"}`;
  const fix = widenedBy && !declarableAs ? `Correct such cells, and set ${setting}` : `Set ${setting}`;
  typing.warnings.add(`column "${name}" of ${table.name} is text${cause}, but is used as ${OUTCOMES[wanted]}. ${fix}.`);
}

/** `$9.50` is an amount. `007` is a code, which sorts and equals well enough as text. */
function holdsAmounts({ type }: Value): boolean {
  const column = type.stored?.column;
  return column?.declarableAs === 'decimal' && !/^\+?[\d ]+$/.test(column.widenedBy?.cell ?? '0');
}

const DATE_AND_TIME = /^\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}[ T]\d\d?[:.]\d\d/;

export function usedInOrder(value: Value, typing: Typing): void {
  if (holdsAmounts(value)) usedAs('decimal', value, typing);
  const { kind, stored } = value.type;
  const cause = kind === 'text' ? stored?.column.widenedBy : undefined;
  if (!stored || !cause || !DATE_AND_TIME.test(cause.cell)) return;
  const setting = `tables.${stored.table.name}`;
  typing.warnings.add(
    `column "${stored.column.name}" of ${stored.table.name} is text (line ${cause.line} has ${quoted(cause.cell)}), so it sorts and compares letter by letter. Write its timestamps as ISO or set ${setting}.dateFormat, or declare it "text" in ${setting}.columns.`,
  );
}

/** For the operands of `%`. A computed decimal may well be whole, so only columns and literals count. */
export function usedAsWhole(values: readonly Value[], typing: Typing): void {
  const hasFraction = ({ type, constant }: Value): boolean =>
    type.kind === 'decimal' && (type.stored !== undefined || /\.\d*[1-9]/.test(constant?.text ?? ''));
  if (values.some(hasFraction)) typing.warnings.add('% drops the fractions of both numbers. mod(a, b) keeps them.');
}

/** A request's value has a type of its own only by chance, so it says nothing of what the author meant. */
export function comparedWith(value: Value, other: Value, isRange: boolean, typing: Typing): void {
  if (isRange) usedInOrder(value, typing);
  const holdsFlags = value.type.stored?.column.declarableAs === 'boolean';
  const cell = value.type.stored?.column.widenedBy?.cell ?? '';
  if (other.constants?.some(({ index }) => index !== undefined)) {
    // PostgreSQL exports its booleans so, and a client asks for them as `true`.
    if (holdsFlags && /^[tf]$/.test(cell)) usedAs('boolean', value, typing);
    return;
  }
  const word = other.constants?.[0]?.text ?? '';
  const missesFlags = holdsFlags && (isNumber(other.type) || /^(?:true|false)$/i.test(word));
  const isOwnSpelling = /^(?:true|false|0|1)$/i.test(cell);
  if (other.type.kind === 'boolean' || (missesFlags && !isOwnSpelling)) usedAs('boolean', value, typing);
  else if (isNumber(other.type) && (isRange || holdsAmounts(value))) usedAs('decimal', value, typing);
}
