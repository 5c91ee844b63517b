import { errorAt } from '../../base/errors/mock-error.js';
import { type HeaderList, headerValue, replaceHeaders, withoutHeaders } from '../../base/http/header-list.js';
import { bodyAsSent } from '../../base/http/read-body.js';
import { makeReply, type Reply } from '../../base/http/reply.js';
import { isWebSocketRequest } from '../../base/http/upgrade.js';
import type { Settings } from '../../base/settings/options.js';
import { type Later, later } from '../../base/workers/later.js';
import type { StubMapping } from '../../stubs/mapping.js';
import { at } from '../../stubs/matching/value-matchers/operator.js';
import type { Outcome } from '../../stubs/outcome.js';
import { withheldHeaders, withLocalLinks } from '../../stubs/recording-proxy.js';
import type { Responder } from '../../stubs/stub.js';
import type { HttpClient } from '../outgoing/http-client.js';
import { endToEnd, httpUrl, type OutgoingRequest, urlCredentials } from '../outgoing/outgoing-request.js';
import { passedHeaders, passedReply, tunnelReply } from '../outgoing/passed-reply.js';
import { type ModelMaker, safeStatusMessage } from './response-parts.js';
import type { StubTemplates } from './stub-templates.js';

const PLACE = 'response.proxyBaseUrl';

/** How many more proxies a TRACE or OPTIONS may pass (RFC 9110, section 7.6.2). */
function forwardsLeft(method: string, headers: HeaderList): number | undefined {
  const left = method === 'TRACE' || method === 'OPTIONS' ? headerValue(headers, 'max-forwards') : undefined;
  return /^\d{1,9}$/.test(left ?? '') ? Number(left) : undefined;
}

/** The request's URL under the base's path, with the base's query before its own. */
function targetPath({ pathname, search }: URL, url: string): string {
  const joined = pathname.replace(/\/$/, '') + url;
  if (search === '') return joined;
  const [path, query] = joined.split(/\?(.*)/s);
  return `${path}${search}${query ? `&${query}` : ''}`;
}

/** For a stub that passes the request on to another server. */
export function proxyResponder(
  mapping: StubMapping,
  templates: StubTemplates,
  modelOf: ModelMaker,
  { client, settings }: { readonly client: HttpClient; readonly settings: Settings },
): Responder {
  const { response } = mapping;
  const withheld = withheldHeaders(mapping);
  const { proxyBaseUrl = '', proxyUrlPrefixToRemove: prefix = '', removeProxyRequestHeaders = [] } = response;
  const renderBase = templates.text(PLACE, proxyBaseUrl);
  if (!templates.found) at(PLACE, () => httpUrl(proxyBaseUrl));
  const addedToRequest = templates.headers(
    'response.additionalProxyRequestHeaders',
    response.additionalProxyRequestHeaders,
  );
  const addedToAnswer = templates.headers('response.headers', response.headers);
  // The stub's headers join the target's, but an answer has one type.
  const replaced = Object.keys(response.headers ?? {})
    .map((name) => name.toLowerCase())
    .filter((name) => name === 'content-type');
  const removed = [
    ...removeProxyRequestHeaders.map((name) => name.toLowerCase()),
    ...(settings.preserveHostHeader ? [] : ['host']),
  ];
  // A dribble delay cuts the body into equal pieces, so it needs all of it first.
  const wholeUpTo = response.chunkedDribbleDelay && settings.maxBodySize;

  const passOn = async (call: OutgoingRequest, added: HeaderList): Promise<Reply> => {
    const { message, upgraded } = await client.send(call);
    const headers = [...withoutHeaders(passedHeaders(message), replaced), ...added];
    if (upgraded) return tunnelReply(upgraded, headers);
    const passing = {
      method: call.method,
      headers,
      statusMessage: safeStatusMessage(message.statusMessage),
      wholeUpTo,
    };
    return passedReply(message, passing).catch((error: unknown) => {
      message.destroy();
      throw client.failure(call, error);
    });
  };

  return ({ request }): Outcome | Later<Outcome> => {
    const { method, url, headers: cause, body } = request.received;
    const left = forwardsLeft(method, cause);
    if (left === 0) return { reply: makeReply(200, [], '') };
    const model = modelOf(request);
    const server = at(PLACE, () => httpUrl(renderBase(model)));
    // The request's own text only ever joins the path, so it cannot choose another host.
    const path = targetPath(server, url.startsWith(prefix) ? url.slice(prefix.length) : url);
    const own = [
      ...(left ? ['Max-Forwards', String(left - 1)] : []),
      ...replaceHeaders(urlCredentials(server), addedToRequest(model)),
    ];
    const unsent = withheld && (method === 'GET' || method === 'HEAD') ? [...removed, ...withheld] : removed;
    const call: OutgoingRequest = {
      method,
      server,
      path: path.startsWith('/') ? path : `/${path}`,
      headers: replaceHeaders(withoutHeaders(endToEnd(cause), unsent), own),
      body: removed.includes('content-encoding') ? body : bodyAsSent(body),
      cause,
      isWebSocket: isWebSocketRequest(method, cause),
    };
    const added = withoutHeaders(endToEnd(addedToAnswer(model)), ['content-length']);
    return later(async () => {
      const reply = await passOn(call, added).catch((error: unknown) => Promise.reject(errorAt(PLACE, error)));
      // A client that a redirect took to the target would leave the recording.
      const headers = withheld
        ? withLocalLinks(reply.headers, server, request.received.connection.prefix)
        : reply.headers;
      return { reply: { ...reply, headers, isForeign: true, secrets: client.secrets }, proxied: true };
    });
  };
}
