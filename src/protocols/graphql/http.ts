import type { GraphQLFormattedError } from 'graphql';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import type { ApiAnswer } from '../../data/rows/protocol.js';
import type { RequestValues } from '../../data/transformer/exchange.js';
import { errorBody, RequestError } from './errors.js';

const PLAIN_JSON = 'application/json; charset=utf-8';
const GRAPHQL_JSON = 'application/graphql-response+json; charset=utf-8';

export interface Parameters {
  readonly query: string;
  readonly operationName: string | undefined;
  readonly variables: JsonObject;
}

/** The newer type, if the client names it and likes it no less than plain JSON. */
export function mediaTypeFor(request: RequestValues): string {
  const accept = request.header('accept')?.join().toLowerCase();
  if (!accept?.includes('graphql-response')) return PLAIN_JSON;
  const quality = (type: string): number => {
    const range = accept.split(',').find((one) => one.split(';')[0]?.trim() === type.split(';')[0]);
    return range === undefined ? 0 : Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1);
  };
  return quality(GRAPHQL_JSON) > 0 && quality(GRAPHQL_JSON) >= quality(PLAIN_JSON) ? GRAPHQL_JSON : PLAIN_JSON;
}

export function parametersOf(request: RequestValues, maxDepth: number): Parameters {
  const { query, operationName = null, variables = null, extensions = null } = sentParameters(request, maxDepth);
  // On this message, Apollo's and urql's clients send the query itself.
  if (query === undefined && isJsonObject(extensions) && extensions.persistedQuery)
    throw new RequestError([
      { message: 'PersistedQueryNotSupported', extensions: { code: 'PERSISTED_QUERY_NOT_SUPPORTED' } },
    ]);
  const wrong = (name: string, needs: string): RequestError => new RequestError(`"${name}" must be ${needs}.`, 400);
  if (typeof query !== 'string') throw wrong('query', 'given as text, such as "{ __typename }"');
  if (operationName !== null && typeof operationName !== 'string') throw wrong('operationName', 'text');
  if (variables !== null && !isJsonObject(variables)) throw wrong('variables', 'an object');
  if (extensions !== null && !isJsonObject(extensions)) throw wrong('extensions', 'an object');
  return { query, operationName: operationName || undefined, variables: variables ?? {} };
}

function sentParameters(request: RequestValues, maxDepth: number): Record<string, JsonValue | undefined> {
  const json = (what: string, text: string): JsonValue => {
    try {
      return parseJson(text, maxDepth);
    } catch (error) {
      throw new RequestError(`${what}: ${messageOf(error)}`, 400);
    }
  };
  const method = request.method?.() ?? 'GET';
  if (method === 'GET' || method === 'HEAD') {
    const text = (name: string): string | undefined => request.query(name)?.[0] || undefined;
    const [variables, extensions] = [text('variables'), text('extensions')];
    return {
      query: text('query'),
      operationName: text('operationName'),
      variables: variables && json('variables', variables),
      extensions: extensions && json('extensions', extensions),
    };
  }
  if (method !== 'POST') throw new RequestError(`GraphQL takes GET and POST, not ${method}.`, 405);
  const type = request.header('content-type')?.[0]?.split(';')[0]?.trim().toLowerCase();
  if (type === 'application/graphql') return { query: request.bodyText() };
  if (type !== 'application/json') throw new RequestError('send the header Content-Type: application/json.', 415);
  const body = json('the body', request.bodyText());
  if (isJsonObject(body)) return body;
  throw new RequestError('the body must be one JSON object, with "query". A batch is not served.', 400);
}

/** An error is no failure of the request once another mutation has written, since a failure would undo that. */
export function answerOf(
  data: string,
  errors: readonly GraphQLFormattedError[],
  contentType: string,
  hasWritten: boolean,
): ApiAnswer {
  const [first] = errors;
  if (!first) return { status: 200, contentType, body: `{"data":${data}}`, data };
  const body = `{"errors":${JSON.stringify(errors)},"data":${data}}`;
  return { status: 200, contentType, body, data, failure: hasWritten ? undefined : first.message };
}

export function refusalOf(error: unknown, contentType: string): ApiAnswer {
  const failure = messageOf(error);
  if (!(error instanceof RequestError)) {
    const status = error instanceof MockError ? error.status : 500;
    return { status, contentType, body: errorBody([{ message: failure }]), failure };
  }
  const { status = contentType === GRAPHQL_JSON ? 400 : 200, errors } = error;
  const headers = status === 405 ? [['Allow', 'GET, POST'] as const] : undefined;
  return { status, headers, contentType, body: errorBody(errors), failure };
}
