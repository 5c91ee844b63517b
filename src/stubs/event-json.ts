import { groupHeaders, oneOrMany, withoutHeaders } from '../base/http/header-list.js';
import { bodyBytes } from '../base/http/reply.js';
import { decodeBody, MockRequest, type ReceivedRequest, requestId } from './mock-request.js';
import type { ServeEvent } from './serve-event.js';
import type { Fields } from './url-encoding.js';

const NO_STUB_ID = '00000000-0000-0000-0000-000000000000';
/** As in WireMock, the entry of an unmatched request has a stub that stands for none. */
const NO_STUB = {
  id: NO_STUB_ID,
  request: { method: 'ANY' },
  response: { status: 404, fromConfiguredStub: false },
  uuid: NO_STUB_ID,
};

function fieldsJson(fields: Fields): object {
  return Object.fromEntries([...fields].map(([key, values]) => [key, { key, values }]));
}

/** WireMock's "logged request". */
export function requestJson(received: ReceivedRequest): object {
  const request = new MockRequest(received);
  return {
    id: requestId(received),
    url: received.url,
    absoluteUrl: request.baseUrl + received.url,
    method: received.method,
    clientIp: received.connection.clientIp,
    headers: oneOrMany(groupHeaders(received.headers)),
    cookies: oneOrMany(request.cookies),
    browserProxyRequest: false,
    loggedDate: received.time,
    loggedDateString: new Date(received.time).toISOString(),
    bodyAsBase64: received.body.toString('base64'),
    body: request.text,
    protocol: received.connection.protocol ?? 'HTTP/1.1',
    scheme: received.connection.scheme,
    host: request.host,
    port: request.port,
    queryParams: fieldsJson(request.query),
    formParams: fieldsJson(request.form),
  };
}

/** WireMock's "serve event", with the queries that ran. */
export function eventJson({ request, mapping, reply, trace, delayMs, processMs }: ServeEvent): object {
  const body = bodyBytes(reply.body);
  const report = trace?.report();
  const responseDefinition = mapping?.response ?? { status: reply.status, fromConfiguredStub: false };
  return {
    id: requestId(request),
    request: requestJson(request),
    responseDefinition,
    response: {
      status: reply.status,
      headers: oneOrMany(groupHeaders(withoutHeaders(reply.headers, ['content-length']))),
      bodyAsBase64: body.toString('base64'),
      body: decodeBody(body, reply.headers),
      fault: mapping?.response.fault,
    },
    wasMatched: mapping !== undefined,
    timing: {
      addedDelay: delayMs,
      processTime: processMs,
      responseSendTime: 0,
      serveTime: processMs,
      totalTime: processMs + delayMs,
    },
    subEvents: [],
    stubMapping: mapping ?? NO_STUB,
    queries: report?.queries,
    queriesOmitted: report?.omitted,
  };
}
