import type { JsonObject } from '../base/formats/json/json.js';
import { type HeaderList, headerPairs } from '../base/http/header-list.js';
import type { StubMapping } from './mapping.js';

/** With these a target answers a GET with a 304 or a part, which is no answer for the next client. */
export const PARTIAL_REQUEST_HEADERS: readonly string[] = ['if-none-match', 'if-modified-since', 'range', 'if-range'];

/** The stub that takes all requests to a recording's target. It holds back `withheld` headers from a GET. */
export function recordingProxy(proxyBaseUrl: string, withheld: readonly string[]): JsonObject {
  return { response: { proxyBaseUrl }, metadata: { recordingProxy: [...withheld] } };
}

/** Undefined for any other stub. */
export function withheldHeaders({ metadata }: StubMapping): readonly string[] | undefined {
  return Array.isArray(metadata?.recordingProxy) ? metadata.recordingProxy.map(String) : undefined;
}

export const isRecordingProxy = ({ mapping }: { readonly mapping: StubMapping }): boolean =>
  withheldHeaders(mapping) !== undefined;

/** Links to what is under `base` become paths under `prefix`, so that a client which follows them stays with the mock. */
export function withLocalLinks(headers: HeaderList, base: URL, prefix: string): string[] {
  const root = base.pathname.replace(/\/$/, '');
  const local = (link: string): string => {
    const url = /^(?:\/|https?:)/i.test(link) && URL.canParse(link, base.href) ? new URL(link, base) : undefined;
    if (url?.origin !== base.origin || !`${url.pathname}/`.startsWith(`${root}/`)) return link;
    const path = prefix + url.pathname.slice(root.length) || '/';
    // Two slashes would begin another host's name.
    return path.replace(/^\/\//, '/.//') + url.search + url.hash;
  };
  return headerPairs(headers).flatMap(([name, value]) => {
    if (/^(?:content-)?location$/i.test(name)) return [name, local(value)];
    return [name, /^link$/i.test(name) ? value.replace(/(?<=<)[^<>]*(?=>)/g, local) : value];
  });
}
