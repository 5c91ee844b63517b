import { type HeaderList, headerValue } from '../../base/http/header-list.js';

export interface Part {
  readonly name: string | undefined;
  readonly fileName: string | undefined;
  readonly headers: HeaderList;
  readonly body: Buffer;
}

/** A parameter of a header such as Content-Type, quoted or not. */
export function headerParameter(header: string | undefined, name: string): string | undefined {
  for (const [, key, quoted, plain] of header?.matchAll(/;\s*([\w*-]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^;\s]*))/g) ??
    []) {
    if (key?.toLowerCase() === name) return quoted?.replace(/\\(["\\])/g, '$1') ?? plain;
  }
  return undefined;
}

/** Undefined unless the body is multipart. Matching is synchronous, which rules out the streaming parsers. */
export function parseMultipart(contentType: string | undefined, body: Buffer): Part[] | undefined {
  const boundary = /^\s*multipart\//i.test(contentType ?? '') && headerParameter(contentType, 'boundary');
  if (!boundary) return undefined;
  const delimiter = `\n--${boundary}`;
  // Latin-1 keeps one character for each byte.
  const sections = `\n${body.toString('latin1')}`.split(delimiter).slice(1);
  const closing = sections.findIndex((section) => section.startsWith('--'));
  return (closing < 0 ? sections : sections.slice(0, closing)).map(parsePart);
}

/** Headers and a body, in Latin-1. The first line is what is left of the one before the headers. */
export function parsePart(section: string): Part {
  const gap = /\n\r?\n/.exec(section);
  const lines = Buffer.from(section.slice(0, gap?.index), 'latin1').toString().split('\n');
  const headers = lines.flatMap((line) => {
    const colon = line.indexOf(':');
    return colon > 0 ? [line.slice(0, colon).trim(), line.slice(colon + 1).trim()] : [];
  });
  const content = gap ? section.slice(gap.index + gap[0].length, section.endsWith('\r') ? -1 : undefined) : '';
  const disposition = headerValue(headers, 'content-disposition');
  return {
    name: headerParameter(disposition, 'name'),
    fileName: headerParameter(disposition, 'filename'),
    headers,
    body: Buffer.from(content, 'latin1'),
  };
}
