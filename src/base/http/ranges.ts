import { randomBytes } from 'node:crypto';
import { type HeaderList, headerValue } from './header-list.js';
import { makeReply, type Reply } from './reply.js';

/** The first byte, and the one after the last. */
type Span = [start: number, end: number];

/** Those that lie in the content, in order, with overlaps joined, so that no answer is much larger than the whole. */
function spansOf(list: string, size: number): Span[] {
  const asked = list.split(',').flatMap((item): Span[] => {
    const [, first, last] = /^(\d*)-(\d*)$/.exec(item.trim()) ?? [];
    if (!first) return last ? [[Math.max(0, size - Number(last)), size]] : [];
    return [[Number(first), last ? Math.min(size, Number(last) + 1) : size]];
  });
  const spans: Span[] = [];
  for (const [start, end] of asked.filter(([from, to]) => from < to).sort(([one], [other]) => one - other)) {
    const before = spans.at(-1);
    if (before && start < before[1]) before[1] = Math.max(before[1], end);
    else spans.push([start, end]);
  }
  return spans;
}

/** A file, or the parts of it that the request's `Range` asks for (RFC 9110, section 14). */
export function fileReply(content: Buffer, type: string, request: HeaderList): Reply {
  const headers = ['Content-Type', type, 'Accept-Ranges', 'bytes'];
  const list = /^bytes=(.*)$/i.exec(headerValue(request, 'range') ?? '')?.[1];
  // We give no validator, so none in If-Range can show that the file is unchanged.
  if (list === undefined || headerValue(request, 'if-range') !== undefined) return makeReply(200, headers, content);
  const spans = spansOf(list, content.length);
  const rangeOf = ([start, end]: Span): string => `bytes ${start}-${end - 1}/${content.length}`;
  const [first, second] = spans;
  if (!first) return makeReply(416, [...headers, 'Content-Range', `bytes */${content.length}`], '');
  if (!second)
    return makeReply(206, [...headers, 'Content-Range', rangeOf(first)], Buffer.from(content.subarray(...first)));
  const boundary = randomBytes(12).toString('hex');
  const parts = spans.flatMap((span) => [
    Buffer.from(`--${boundary}\r\nContent-Type: ${type}\r\nContent-Range: ${rangeOf(span)}\r\n\r\n`),
    content.subarray(...span),
    Buffer.from('\r\n'),
  ]);
  const body = Buffer.concat([...parts, Buffer.from(`--${boundary}--\r\n`)]);
  return makeReply(206, ['Content-Type', `multipart/byteranges; boundary=${boundary}`, 'Accept-Ranges', 'bytes'], body);
}
