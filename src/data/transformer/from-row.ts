import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { Row } from '../sql/session.js';
import type { FromRowKeys } from './keys.js';
import type { Labels } from './scope.js';

export interface RowResponse {
  readonly status: number | undefined;
  readonly delayMs: number | undefined;
  readonly headers: readonly (readonly [string, string])[] | undefined;
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
export const LONGEST_DELAY_MS = 2 ** 31 - 1;

export function fromRowLabels({ status, delay, headers = {} }: FromRowKeys): string[] {
  return [status, delay, ...Object.values(headers)].filter((label) => label !== undefined);
}

export function checkFromRow({ headers = {} }: FromRowKeys): void {
  const bad = Object.keys(headers).find((name) => !HEADER_NAME.test(name));
  if (bad !== undefined) throw new MockError(`fromRow.headers: ${JSON.stringify(bad)} cannot be a header's name.`);
}

/** Throws unless each column of `fromRow` is among the labels. */
export function requireLabels(keys: FromRowKeys, labels: readonly string[]): void {
  const missing = fromRowLabels(keys).find((label) => !labels.includes(label));
  if (missing !== undefined)
    throw new MockError(`fromRow: the query has no column "${missing}".${suggestion(missing, labels)}`);
}

/** A column that the row lacks is as a null, since one branch of a condition may have it and another not. */
export function cellText(labels: Labels, row: Row, label: string | undefined): string | undefined {
  const found = label === undefined ? undefined : labels.get(label);
  const cell = found ? (row[found.at] ?? null) : null;
  return cell === null ? undefined : found?.column.datum(cell).text;
}

/** `place` is the key that names the column. */
export function cellNumber(
  place: string,
  label: string | undefined,
  cell: string | undefined,
  least: number,
  most: number,
): number | undefined {
  const text = cell?.trim();
  if (!text) return undefined;
  if (/^\d+(?:\.\d+)?$/.test(text) && Number(text) >= least && Number(text) <= most) return Math.round(Number(text));
  const found = `column "${label}" holds ${JSON.stringify(text.slice(0, 60))}`;
  throw new MockError(`${place}: ${found}, but it must be a number from ${least} to ${most}.`);
}

export function readFromRow({ status, delay, headers = {} }: FromRowKeys, labels: Labels, row: Row): RowResponse {
  const textOf = (label: string | undefined): string | undefined => cellText(labels, row, label);
  return {
    status: cellNumber('fromRow.status', status, textOf(status), 200, 999),
    delayMs: cellNumber('fromRow.delay', delay, textOf(delay), 0, LONGEST_DELAY_MS),
    headers: Object.entries(headers).flatMap(([name, label]) => {
      const text = textOf(label);
      return text === undefined ? [] : [[name, headerValue(text)] as const];
    }),
  };
}

/** A line break would start another header. Headers are Latin-1, so what lies beyond is percent-encoded. */
function headerValue(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}]+/gu, ' ')
    .replace(/[\u{100}-\u{10ffff}]+/gu, encodeURIComponent)
    .trim();
}
