export const DAY_MS = 86_400_000;
/** The day number of 1970-01-01 in each of Excel's epochs. */
const UNIX_DAY = { 1900: 25_569, 1904: 24_107 } as const;
/** Excel counts a 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;
const YEAR_1_MS = Date.parse('0001-01-01');
const YEAR_10000_MS = Date.UTC(10_000, 0, 1);

export type Epoch = keyof typeof UNIX_DAY;

/** `ms` counts from 1970. */
export function dayNumberOf(ms: number, epoch: Epoch): number {
  const days = ms / DAY_MS + UNIX_DAY[epoch];
  return epoch === 1900 && days >= 1 && days <= FALSE_LEAP_DAY ? days - 1 : days;
}

/** A spreadsheet's day number as `2024-01-31T10:15:00`, with milliseconds if it has any. Undefined if it is no day. */
export function timestampOfDayNumber(days: number, epoch: Epoch): string | undefined {
  // Excel has no days before 1900. LibreOffice counts them down from 30 December 1899.
  const missed = epoch === 1900 && days >= 1 && days < FALSE_LEAP_DAY ? 1 : 0;
  const ms = Math.round((days + missed - UNIX_DAY[epoch]) * DAY_MS);
  if (!(ms >= YEAR_1_MS && ms < YEAR_10000_MS)) return undefined;
  return new Date(ms).toISOString().slice(0, ms % 1000 === 0 ? 19 : 23);
}
