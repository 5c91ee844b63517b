import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { percentDecode } from '../../../stubs/url-encoding.js';
import { commonest } from './endpoints.js';
import { type Exchange, pathOf, textIn, valueAt } from './exchange.js';

/** The path of the OData service that most JSON answers come from, if there is one. It may be empty. */
export function serviceRoot(exchanges: readonly Exchange[]): string | undefined {
  const roots = exchanges.flatMap(({ url, answer: { json } }) => {
    if (json === undefined || valueAt(json, ['error']) !== undefined) return [];
    const context = textIn(valueAt(json, ['@odata.context']))?.replace(/^https?:\/\/[^/]+|#.*/g, '');
    if (!context?.endsWith('$metadata')) return [undefined];
    return [new URL(context, `http://mock.invalid${url}`).pathname.replace(/\/\$metadata$/, '')];
  });
  return commonest(roots);
}

/** `/odata/orders(1)/lines` has the segments of `/odata/orders/1/lines`. */
export function odataSegments(url: string, root: string): string[] {
  if (!url.startsWith(`${root}/`)) return [];
  return pathOf(url)
    .split('/')
    .filter((segment) => segment !== '')
    .flatMap((segment) => {
      const [, set, key] = /^([^(]+)\((?:\w+=)?'?(.*?)'?\)$/.exec(percentDecode(segment)) ?? [];
      return set && key ? [set, encodeURIComponent(key.replaceAll("''", "'"))] : segment;
    });
}

/** The entities less what the service says about them, such as `@odata.etag`. */
export function withoutAnnotations(value: JsonValue): JsonValue {
  if (Array.isArray(value)) return value.map(withoutAnnotations);
  if (!isJsonObject(value)) return value;
  const own = Object.entries(value).filter(([key]) => !/@odata\.(?!count$|nextLink$)/.test(key));
  return Object.fromEntries(own.map(([key, one]) => [key, withoutAnnotations(one)]));
}

export function odataStub(root: string, mask: readonly string[]): JsonObject {
  return {
    request: { urlPathPattern: `${root.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}(/.*)?` },
    response: {
      transformers: ['csv'],
      transformerParameters: {
        api: 'odata',
        ...(root !== '' && { root }),
        ...(mask.length > 0 && { mask: [...mask] }),
      },
    },
  };
}
