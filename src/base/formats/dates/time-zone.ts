import { MockError } from '../../errors/mock-error.js';
import { twoDigits } from './calendar.js';
import { HOUR, MINUTE } from './moment.js';

export interface TimeZone {
  /** Milliseconds ahead of UTC. */
  offsetAt(instant: number): number;
  nameAt(instant: number, long: boolean): string;
}

/** Each English knows the abbreviations of its own part of the world only. */
const ENGLISHES = ['en-US', 'en-GB', 'en-AU', 'en-IN', 'en-ZA', 'en-SG'];
const MAX_KEPT = 200;

const formats = new Map<string, Intl.DateTimeFormat>();

/** `Z`, `UTC`, `+02`, `-0530`, `GMT+1:00`. */
function parseOffset(text: string): number | undefined {
  const found = /^(?:Z|(?:GMT|UTC?)?(?:([-+])(\d\d?)(?::?(\d\d))?(?::(\d\d))?)?)$/i.exec(text);
  if (!found || text === '') return undefined;
  const [, sign, hours = 0, minutes = 0, seconds = 0] = found;
  const size = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * 1000;
  return size > 18 * HOUR ? undefined : sign === '-' ? -size : size;
}

export function offsetText(offset: number, separator: string): string {
  const minutes = Math.trunc(Math.abs(offset) / MINUTE);
  const parts = [Math.trunc(minutes / 60), minutes % 60].map(twoDigits);
  return (offset < 0 ? '-' : '+') + parts.join(separator);
}

function label(
  timeZone: string | undefined,
  instant: number,
  style: 'long' | 'short' | 'longOffset',
  locale = 'en-US',
): string {
  const key = `${timeZone} ${style} ${locale}`;
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale, { timeZone, timeZoneName: style });
  if (formats.size >= MAX_KEPT) formats.clear();
  formats.set(key, format);
  return format.formatToParts(instant).find((part) => part.type === 'timeZoneName')?.value ?? '';
}

function zoneName(id: string | undefined, instant: number, long: boolean): string {
  if (long) return label(id, instant, 'long');
  const locale = ENGLISHES.find((english) => !/\d/.test(label(id, instant, 'short', english)));
  return locale ? label(id, instant, 'short', locale) : label(id, instant, 'longOffset');
}

export const MACHINE_ZONE: TimeZone = {
  offsetAt: (instant): number => -new Date(instant).getTimezoneOffset() * MINUTE,
  nameAt: (instant, long): string => zoneName(undefined, instant, long),
};

export function timeZone(id: string): TimeZone {
  const fixed = parseOffset(id);
  if (fixed !== undefined) {
    const name = fixed !== 0 ? `GMT${offsetText(fixed, ':')}` : id === 'GMT' ? id : 'UTC';
    return { offsetAt: (): number => fixed, nameAt: (): string => name };
  }
  try {
    label(id, 0, 'longOffset');
  } catch {
    throw new MockError(`unknown time zone ${JSON.stringify(id)}. Use a name such as "Europe/Paris", or "+02:00".`);
  }
  return {
    offsetAt: (instant): number => parseOffset(label(id, instant, 'longOffset')) ?? 0,
    nameAt: (instant, long): string => zoneName(id, instant, long),
  };
}
