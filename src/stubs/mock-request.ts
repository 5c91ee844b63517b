import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../base/formats/json/json.js';
import { decode, isKnownEncoding } from '../base/formats/text/decode.js';
import { type HeaderList, headerValue, headerValues } from '../base/http/header-list.js';
import { headerParameter, type Part, parseMultipart } from './matching/multipart.js';
import { type Fields, NO_FIELDS, parseCookies, parseFields } from './url-encoding.js';

export const NO_BYTES: Buffer = Buffer.alloc(0);

/** What a connection's requests mostly share. */
export interface Connection {
  readonly scheme: string;
  /** Such as `HTTP/2.0`. */
  readonly protocol?: string;
  readonly clientIp: string;
  /** The server's own `host:port`, for a request with no Host header. */
  readonly authority: string;
  /** The path under which the mock is mounted in another app, and then the one that names a sandbox. Mostly empty. */
  readonly prefix: string;
  /** The name of the request's sandbox. */
  readonly sandbox: string;
}

/** A request as it came, and no more, because the journal keeps thousands of them. */
export interface ReceivedRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: HeaderList;
  readonly body: Buffer;
  readonly connection: Connection;
  readonly time: number;
  /** Made by `requestId` when it is first asked for. */
  id: string | undefined;
  /** The claims of its bearer token, once sign-in has found that good. */
  token?: JsonObject | undefined;
}

export function requestId(received: ReceivedRequest): string {
  received.id ??= randomUUID();
  return received.id;
}

export function charsetOf(headers: HeaderList): string {
  return headerParameter(headerValue(headers, 'content-type'), 'charset') ?? 'utf-8';
}

/** Text in the charset that the headers name, else UTF-8. */
export function decodeBody(body: Buffer, headers: HeaderList): string {
  if (body.length === 0) return '';
  const charset = charsetOf(headers);
  return /^utf-?8$/i.test(charset) || !isKnownEncoding(charset) ? body.toString() : decode(body, charset).text;
}

/** A request's parts, each parsed when it is first needed. */
export class MockRequest {
  /** Still percent-encoded. */
  readonly path: string;
  private parsedQuery: Fields | undefined;
  private parsedCookies: Fields | undefined;
  private parsedForm: Fields | undefined;
  private parsedText: string | undefined;
  private parsedParts: readonly Part[] | undefined;

  constructor(readonly received: ReceivedRequest) {
    const mark = received.url.indexOf('?');
    this.path = mark < 0 ? received.url : received.url.slice(0, mark);
  }

  header(lowerName: string): string[] | undefined {
    return headerValues(this.received.headers, lowerName);
  }

  get query(): Fields {
    this.parsedQuery ??= parseFields(this.received.url.slice(this.path.length + 1));
    return this.parsedQuery;
  }

  get cookies(): Fields {
    this.parsedCookies ??= parseCookies(this.header('cookie') ?? []);
    return this.parsedCookies;
  }

  get form(): Fields {
    if (this.received.body.length === 0) return NO_FIELDS;
    this.parsedForm ??= /^\s*application\/x-www-form-urlencoded/i.test(this.header('content-type')?.[0] ?? '')
      ? parseFields(this.text)
      : NO_FIELDS;
    return this.parsedForm;
  }

  get text(): string {
    this.parsedText ??= decodeBody(this.received.body, this.received.headers);
    return this.parsedText;
  }

  get parts(): readonly Part[] {
    this.parsedParts ??= parseMultipart(this.header('content-type')?.[0], this.received.body) ?? [];
    return this.parsedParts;
  }

  get authority(): string {
    return this.header('host')?.[0] ?? this.received.connection.authority;
  }

  get host(): string {
    return this.authority.replace(/:\d*$/, '');
  }

  get port(): number {
    return Number(/:(\d+)$/.exec(this.authority)?.[1] ?? (this.received.connection.scheme === 'https' ? 443 : 80));
  }

  get baseUrl(): string {
    const { scheme, prefix } = this.received.connection;
    return `${scheme}://${this.authority}${prefix}`;
  }
}
