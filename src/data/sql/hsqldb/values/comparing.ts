import { MockError } from '../../../../base/errors/mock-error.js';
import { parseTimestamp } from '../../../../base/formats/dates/sql-moment.js';
import type { Cell } from '../../../model/table.js';
import { refuseNul } from '../../blame-value.js';
import { conversion } from './conversion.js';
import { decimalOfCell, shortestText } from './decimal-cell.js';
import { toScale } from './decimal-rules.js';
import { fitsBits } from './from-text.js';
import { type SqlType, TEXT } from './types.js';

/** Text as a value to compare with one of `type`. Text that spells none is null, which matches no row. */
export function comparedText(text: string, type: SqlType): Cell {
  if (type.kind !== 'date') return conversion(TEXT, { ...type, size: undefined })?.(text) ?? null;
  // A time of day after the date sorts between that date and the next.
  return parseTimestamp(text.trim())?.replace(/ 00:00:00$/, '') ?? null;
}

/** A decimal as a SQLite number that compares with every integer as the decimal does. */
export function comparedNumber(cell: string): Cell {
  const value = decimalOfCell(cell);
  const { units: floor } = toScale(value, 0, 'FLOOR');
  if (!fitsBits(floor)) return Number(shortestText(cell));
  return floor === toScale(value, 0, 'CEILING').units ? floor : Number(floor) + 0.5;
}

export const foldCase = (text: string): string => text.toUpperCase();

/** A LIKE pattern for SQLite's GLOB, which heeds case. */
export function globPattern(pattern: string, escapeCharacter?: string): string {
  if (escapeCharacter !== undefined && escapeCharacter.length !== 1) throw new MockError('ESCAPE takes one character.');
  refuseNul(pattern);
  let glob = '';
  let escaped = false;
  for (const character of pattern) {
    const isEscape: boolean = !escaped && character === escapeCharacter;
    if (!escaped && !isEscape && character === '%') glob += '*';
    else if (!escaped && !isEscape && character === '_') glob += '?';
    else if (!isEscape) glob += '*?['.includes(character) ? `[${character}]` : character;
    escaped = isEscape;
  }
  if (escaped) throw new MockError('a LIKE pattern ends with its ESCAPE character.');
  return glob;
}
