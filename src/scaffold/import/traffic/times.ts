import type { JsonValue } from '../../../base/formats/json/json.js';

const TIME_NAME = /creat|updat|modif|chang|time|date|_at$|[a-z]At$/i;

/** ISO text, or seconds or milliseconds since 1970 in a field that is named like a time. */
export function isTime(name: string, value: JsonValue | undefined): boolean {
  if (typeof value === 'string') return /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/.test(value);
  return typeof value === 'number' && /^[12]\d{9}(?:\d{3})?$/.test(String(value)) && TIME_NAME.test(name);
}

/** SQL for the present, spelled like a recorded time. */
export function nowLike(time: JsonValue): string {
  if (typeof time !== 'string')
    return `CAST(strftime('%s', 'now') AS INTEGER)${String(time).length > 10 ? ' * 1000' : ''}`;
  const zone = time.endsWith('Z') ? 'Z' : /[+-]\d\d:\d\d$/.test(time) ? '+00:00' : '';
  return `strftime('%Y-%m-%d${time[10]}%H:%M:${time.includes('.') ? '%f' : '%S'}${zone}', 'now')`;
}
