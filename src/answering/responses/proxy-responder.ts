import { replaceHeaders, withoutHeaders } from '../../http/header-list.js';
import { makeReply } from '../../http/reply.js';
import { CONNECTION_HEADERS, type HttpClient, httpUrl } from '../../outgoing/http-client.js';
import { errorAt } from '../../problems/mock-error.js';
import type { Settings } from '../../settings/options.js';
import type { ResponseDefinition } from '../../stubs/mapping.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import { later, type Outcome } from '../../stubs/outcome.js';
import type { Responder } from '../../stubs/stub.js';
import { at } from '../../stubs/value-matchers/operator.js';
import { headReply, type ModelMaker, safeStatusMessage } from './response-parts.js';
import type { StubTemplates } from './stub-templates.js';

const PLACE = 'response.proxyBaseUrl';

/** For a stub that passes the request on to another server. */
export function proxyResponder(
  response: ResponseDefinition,
  templates: StubTemplates,
  modelOf: ModelMaker,
  { client, settings }: { readonly client: HttpClient; readonly settings: Settings },
): Responder {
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

  const passOn = async (request: MockRequest): Promise<Outcome> => {
    const { method, url, headers: cause, body } = request.received;
    const model = modelOf(request);
    const server = at(PLACE, () => httpUrl(renderBase(model)));
    // The request's own text only ever joins the path, so it cannot choose another host.
    const path = server.pathname.replace(/\/$/, '') + (url.startsWith(prefix) ? url.slice(prefix.length) : url);
    const wasGunzipped = /gzip/i.test(request.header('content-encoding')?.[0] ?? '');
    const kept = withoutHeaders(cause, wasGunzipped ? [...removed, 'content-encoding'] : removed);
    const headers = replaceHeaders(kept, addedToRequest(model));
    const call = { method, server, path: path.startsWith('/') ? path : `/${path}`, headers, body, cause };
    const answer = await client.send(call).catch((error: unknown) => Promise.reject(errorAt(PLACE, error)));
    const passed = withoutHeaders(
      [...withoutHeaders(answer.headers, replaced), ...addedToAnswer(model)],
      CONNECTION_HEADERS,
    );
    const message = safeStatusMessage(answer.statusMessage);
    const reply =
      method === 'HEAD'
        ? headReply(answer.status, passed, answer.headers, message)
        : makeReply(answer.status, passed, answer.body, message);
    return { reply, proxied: true };
  };
  return (request) => later(() => passOn(request));
}
