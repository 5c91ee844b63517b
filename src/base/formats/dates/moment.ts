/** A date and time as read from a clock. Without an offset it is a local time, and names no instant by itself. */
export interface Moment {
  /** The clock's reading, as the milliseconds at which a clock in UTC reads the same. */
  readonly clock: number;
  /** Milliseconds ahead of UTC. */
  readonly offset: number | undefined;
}

export const MONTHS = [
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
] as const;
export const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'] as const;

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Midnight of a day. Months count from 0, and both months and days may overflow. */
export function startOfDay(year: number, month: number, day: number): number {
  // Date.UTC would take the years 0 to 99 for 1900 to 1999.
  return new Date(0).setUTCFullYear(year, month, day);
}

/** A local time is taken to be in the machine's zone. */
export function instantOf({ clock, offset }: Moment): number {
  const behind = (instant: number): number => new Date(instant).getTimezoneOffset() * MINUTE;
  return offset === undefined ? clock + behind(clock + behind(clock)) : clock - offset;
}

export function momentAt(instant: number, offset: number): Moment {
  return { clock: instant + offset, offset };
}
