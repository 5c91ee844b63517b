import { isIsoCell, readSpelt } from '../../../base/formats/dates/spellings.js';
import type { Reading } from './reading.js';

export {
  CLEAR_DATES,
  compileDateFormat,
  DAY_FIRST,
  MONTH_FIRST,
  SHORT_YEAR_DATES,
} from '../../../base/formats/dates/spellings.js';

/** ISO cells fit every reading, and stay as written. A timestamp column may also hold dates alone. */
export function dateReading(type: 'date' | 'timestamp', spellings: readonly RegExp[]): Reading {
  const read = (cell: string): string | undefined => {
    if (isIsoCell(cell, type === 'timestamp')) return cell;
    for (const spelling of spellings) {
      const moment = readSpelt(cell, spelling);
      if (moment) return type === 'timestamp' || moment.length === 10 ? moment : undefined;
    }
    return undefined;
  };
  return { type, read };
}
