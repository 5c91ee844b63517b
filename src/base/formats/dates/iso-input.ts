import { MockError } from '../../errors/mock-error.js';
import { addMonths } from './calendar.js';
import { parseIsoMoment } from './instant.js';
import { DAY, HOUR, MINUTE } from './moment.js';

/** The last instant that SQL's dates can hold. */
export const END_OF_TIME: number = Date.parse('9999-12-31T23:59:59.999Z');
const START_OF_TIME = Date.parse('0001-01-01T00:00:00Z');

const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const DURATION = new RegExp(
  String.raw`^P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:${PART}W)?(?:${PART}D)?(?:T(?!$)(?:${PART}H)?(?:${PART}M)?(?:${PART}S)?)?$`,
);
const PART_MS = [7 * DAY, DAY, HOUR, MINUTE, 1000];

/** Months have no one length, so they stand apart. */
export interface Duration {
  readonly months: number;
  readonly ms: number;
}

function refusal(place: string, wanted: string, given: unknown): MockError {
  const found = given === undefined ? 'missing' : JSON.stringify(given).slice(0, 60);
  return new MockError(`${place}: must be ${wanted}, but is ${found}.`, 400);
}

/** An ISO 8601 date or timestamp, in UTC unless it names an offset. */
export function parseInstant(place: string, given: unknown): number {
  const moment = typeof given === 'string' ? parseIsoMoment(given) : undefined;
  const instant = moment ? moment.clock - (moment.offset ?? 0) : Number.NaN;
  if (instant >= START_OF_TIME && instant <= END_OF_TIME) return instant;
  throw refusal(place, 'an instant such as 2030-01-31T10:00:00Z', given);
}

export function parseDuration(place: string, given: unknown): Duration {
  const match = typeof given === 'string' ? DURATION.exec(given) : null;
  if (!match) throw refusal(place, 'an ISO 8601 duration such as PT90M, P2D or P1M', given);
  const [years = 0, months = 0, ...parts] = match.slice(1).map((text = '0') => Number(text.replace(',', '.')));
  const ms = parts.reduce((sum, amount, at) => sum + amount * (PART_MS[at] ?? 0), 0);
  return { months: years * 12 + months, ms: Math.round(ms) };
}

/** By the calendar of UTC. A month after 31 January is the end of February. */
export function addDuration(place: string, instant: number, { months, ms }: Duration): number {
  const sum = addMonths(new Date(instant), months) + ms;
  if (sum <= END_OF_TIME) return sum;
  throw new MockError(`${place}: it leads past the year 9999.`, 400);
}
