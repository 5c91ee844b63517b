import type { Limits } from '../../base/errors/limits.js';
import { MockError } from '../../base/errors/mock-error.js';
import type { RowApi } from '../../data/rows/row-api.js';
import type { Format } from './print.js';
import type { Service } from './service.js';

/** One request, which may be part of a batch. */
export interface ODataRequest {
  readonly method: string;
  /** What follows the service's root and its slash, as it was sent. */
  readonly url: string;
  header(lowerName: string): readonly string[] | undefined;
  body(): string;
}

/** What the requests of one batch share. */
export interface Context {
  readonly service: Service;
  readonly rows: RowApi;
  readonly limits: Limits;
  readonly hasEtags: boolean;
  /** A TIMESTAMP of HSQLDB has no zone. */
  readonly keepsZones: boolean;
  /** Throws the cause if this entity set is missing because its file did not load. */
  checkLoaded(name: string): void;
  /** The service's URL, with a slash at the end. */
  readonly root: string;
  /** Whether a query parameter that is not OData's may be there. */
  isKnown(name: string): boolean;
  /** A URL from a batch or a body, as one that starts after the root. */
  relative(url: string): string;
}

/** The value of a preference in `Prefer`, which is empty if it has none. The `odata.` in front may be left out. */
export function preference(request: ODataRequest, name: string): string | undefined {
  for (const item of request.header('prefer')?.join(',').split(',') ?? []) {
    const [, key, value = ''] = /^\s*(?:odata\.)?([\w-]+)(?:\s*=\s*"?([^\s";]*))?/.exec(item.toLowerCase()) ?? [];
    if (key === name) return value;
  }
  return undefined;
}

/** `asked` is `$format`, which goes before `Accept`. */
export function formatOf(request: ODataRequest, asked: string | undefined, { hasEtags, root }: Context): Format {
  const type = asked ?? request.header('accept')?.join(',');
  if (!type || type === '*/*') return { metadata: 'minimal', quotesNumbers: false, hasEtags, root };
  if (!/json|\*\/\*|application\/\*/i.test(type))
    throw new MockError(`entities are served as JSON, not as ${type}.`, 406);
  const metadata = /metadata=(full|none)/i.exec(type)?.[1]?.toLowerCase() as Format['metadata'] | undefined;
  return { metadata: metadata ?? 'minimal', quotesNumbers: /IEEE754Compatible=true/i.test(type), hasEtags, root };
}

export function contentTypeOf({ metadata, quotesNumbers }: Format): string {
  return `application/json;odata.metadata=${metadata}${quotesNumbers ? ';IEEE754Compatible=true' : ''}`;
}

/** Whether `If-Match` or `If-None-Match` names the entity tag. OData compares weak ones too. */
export function namesEtag(header: readonly string[], etag: string): boolean {
  const tags = header.join(',').split(',');
  return tags.some((tag) => ['*', etag, etag.slice(2)].includes(tag.trim()));
}
