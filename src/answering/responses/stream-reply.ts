import { Readable } from 'node:stream';
import { type HeaderList, headerValue } from '../../base/http/header-list.js';
import type { StreamedRows, StreamRow } from '../../data/transformer/exchange.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import { EVENT_STREAM, eventText, fieldValue, jsonLine } from './stream-formats.js';
import { Playback, type Timed } from './stream-playback.js';
import type { Slot } from './stream-slots.js';

/** A row's text through the stub's template. */
export type WordRow = (row: StreamRow) => string;

export interface Piece extends Timed {
  readonly body: string;
}

const CONTENT_TYPES = { sse: EVENT_STREAM, ndjson: 'application/x-ndjson' };

/** The stub's own headers win. */
export function streamHeaders(headers: HeaderList, format: StreamedRows['format']): HeaderList {
  const defaults = [
    ['Content-Type', CONTENT_TYPES[format]],
    ['Cache-Control', 'no-cache'],
  ];
  return [
    ...headers,
    ...defaults.filter(([name = '']) => headerValue(headers, name.toLowerCase()) === undefined).flat(),
  ];
}

/** The rows after the one that the request's `Last-Event-ID` names, or all if there is no such row. */
export function rowsAfterLastEvent<Row extends { readonly id?: string | undefined }>(
  rows: readonly Row[],
  request: MockRequest,
): readonly Row[] {
  const sent = request.header('last-event-id')?.[0];
  if (!sent) return rows;
  // A browser sends the id as UTF-8, and Node reads headers as Latin-1.
  const spellings = [sent, Buffer.from(sent, 'latin1').toString()];
  return rows.slice(rows.findIndex(({ id }) => id !== undefined && spellings.includes(fieldValue(id).trim())) + 1);
}

/**
 * What is written for each row. All are rendered before any is sent, so that a fault is an error and not a short
 * stream.
 */
export function streamPieces(
  { format, isPlain, rows }: StreamedRows,
  request: MockRequest,
  word: WordRow | undefined,
): Piece[] {
  return rowsAfterLastEvent(rows, request).map((row) => {
    const text = word ? word(row).replace(/\r?\n$/, '') : row.body;
    if (format === 'sse') return { body: eventText({ ...row, body: text }), delayMs: row.delayMs };
    return { body: isPlain && !word ? `${text}\n` : jsonLine(text), delayMs: row.delayMs };
  });
}

/** Nothing happens until it is read, so the first row's wait begins when the head is sent. */
export function playedStream(pieces: readonly Piece[], slot: Slot): Readable {
  let playback: Playback<Piece> | undefined;
  const stream = new Readable({
    read(): void {
      if (!playback) slot.keepFor(stream);
      playback ??= new Playback(pieces, {
        write: (batch): boolean => stream.push(batch.map(({ body }) => body).join('')),
        end: (): void => void stream.push(null),
        stall: (): void => void stream.destroy(),
      });
      playback.resume();
    },
    destroy(error, done): void {
      playback?.stop();
      slot.release();
      done(error);
    },
  });
  return stream;
}
