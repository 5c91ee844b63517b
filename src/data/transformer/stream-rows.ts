import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { Row } from '../sql/session.js';
import type { StreamRow } from './exchange.js';
import { cellNumber, cellText, LONGEST_DELAY_MS } from './from-row.js';
import type { StreamKeys } from './keys.js';
import type { Labels } from './scope.js';

function namedColumns({ delay, event, id }: StreamKeys): [key: string, label: string][] {
  return Object.entries({ delay, event, id }).flatMap(([key, label]) =>
    typeof label === 'string' ? [[key, label]] : [],
  );
}

/** The columns that `stream` takes out of the body. */
export function streamLabels(keys: StreamKeys): string[] {
  return namedColumns(keys).map(([, label]) => label);
}

/** Throws unless each column of `stream` is among the labels. */
export function requireStreamLabels(keys: StreamKeys, labels: readonly string[]): void {
  for (const [key, label] of namedColumns(keys)) {
    if (!labels.includes(label))
      throw new MockError(`stream.${key}: the query has no column "${label}".${suggestion(label, labels)}`);
  }
}

/** When a row is sent, and as which event. */
export function readStreamFields(
  { delay, event, id }: StreamKeys,
  labels: Labels,
  row: Row,
): Pick<StreamRow, 'delayMs' | 'event' | 'id'> {
  const delayMs =
    typeof delay === 'string'
      ? cellNumber('stream.delay', delay, cellText(labels, row, delay), 0, LONGEST_DELAY_MS)
      : delay;
  return { delayMs: Number(delayMs ?? 0), event: cellText(labels, row, event), id: cellText(labels, row, id) };
}
