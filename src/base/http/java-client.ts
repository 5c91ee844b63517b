import type { IncomingHttpHeaders } from 'node:http';

type Json = Record<string, unknown>;

/** The Java client picks its exception by the code of the first error. */
const NOT_RECORDING = 30;
const NOT_PERMITTED = 50;

/** It is told from other users of Apache's HTTP client by sending neither Accept nor Accept-Encoding. */
export function isJavaClient(headers: IncomingHttpHeaders): boolean {
  const { 'user-agent': agent = '', accept, 'accept-encoding': encodings } = headers;
  return agent.startsWith('Apache-HttpClient/') && accept === undefined && encodings === undefined;
}

function withoutQueries(event: Json): Json {
  const { queries: _, queriesOmitted: __, ...rest } = event;
  return rest;
}

/** WireMock's Java client refuses an answer that has a key which it does not know, so it gets none of ours. */
export function forJavaClient(answer: unknown, status: number): unknown {
  if (typeof answer !== 'object' || answer === null || Array.isArray(answer)) return answer;
  const { error, errors, requestsDropped: _, warning: __, ...rest } = answer as Json;
  if (Array.isArray(errors)) {
    const code = status === 403 ? NOT_PERMITTED : error === 'Not currently recording.' ? NOT_RECORDING : undefined;
    return { errors: errors.map((one: Json) => ({ ...one, code: code ?? one.code })) };
  }
  for (const key of ['requests', 'serveEvents']) {
    const events = rest[key];
    if (Array.isArray(events)) rest[key] = events.map(withoutQueries);
  }
  return 'wasMatched' in rest ? withoutQueries(rest) : rest;
}
