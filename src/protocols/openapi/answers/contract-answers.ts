import { MockError } from '../../../base/errors/mock-error.js';
import { stringifyJson } from '../../../base/formats/json/json.js';
import { safeHeaderValue } from '../../../base/http/header-list.js';
import { makeReply, type Reply } from '../../../base/http/reply.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import type { Contract } from '../contract.js';
import { isJsonType, negotiate, type Offer } from '../media-types.js';
import { type Examples, nameOf, type Response } from '../operation.js';
import type { Loose } from '../reading/loose-json.js';
import type { Route } from '../router.js';
import { makeValue } from '../samples/make-value.js';
import { simpleText } from '../validation/styles.js';
import { bodyText, exampleValue } from './body-text.js';
import { checkExamples } from './check-examples.js';
import { type Chosen, chooseResponse } from './choose.js';
import { findEchoes, withEchoes } from './path-echo.js';

/** An answer that lacks only the path's values. */
type Prepared = (values: Route['values']) => Reply;

/** Clients choose the keys, by `Accept` and `Prefer`. */
const MAX_PREPARED = 32;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** Answers operations from their examples and schemas. Each answer is made once. */
export class ContractAnswers {
  private readonly prepared = new WeakMap<Response, Map<string, Prepared>>();

  constructor(private readonly contract: Contract) {}

  /** Throws a `MockError`: a 400 or 406 for what the request asks, or a 500 for a flaw of the operation. */
  answer(request: MockRequest, route: Route): Reply {
    const chosen = chooseResponse(this.contract.schemas, request, route);
    const { response, status, example } = chosen;
    if (!response) return makeReply(status, [], '');
    const accept = request.header('accept')?.join(',');
    const key = `${status}\n${accept}\n${example}`;
    const known = this.prepared.get(response) ?? new Map<string, Prepared>();
    let prepared = known.get(key);
    if (!prepared) {
      prepared = this.prepare(route, { ...chosen, response }, accept);
      if (known.size >= MAX_PREPARED) known.clear();
      this.prepared.set(response, known.set(key, prepared));
    }
    return prepared(route.values);
  }

  private prepare(
    route: Route,
    { response, status, example }: Chosen & { response: Response },
    accept: string | undefined,
  ): Prepared {
    const { schemas, warn } = this.contract;
    if (!this.prepared.has(response)) checkExamples(this.contract, route.operation, response);
    const headers = this.headersOf(response, example);
    const fixed = (reply: Reply): Prepared => {
      const shared = { ...reply, shared: true };
      return (): Reply => shared;
    };
    if (response.content.length === 0 || status === 204 || status === 304) return fixed(makeReply(status, headers, ''));
    const { media, type } = offerFor(route, response, example, accept);
    const { schema, examples } = media;
    const typed = ['Content-Type', safeHeaderValue(type), ...headers];
    const { value: given, file } = pick(examples, example);
    if (file && !isJsonType(type)) return fixed(makeReply(status, typed, file));
    if (given !== undefined)
      return fixed(
        makeReply(status, typed, bodyText(schemas, schema, type, exampleValue(schemas, schema, type, given))),
      );
    if (schema === undefined) return fixed(makeReply(status, typed, isJsonType(type) ? '{}' : ''));
    const { value, fault, brokenExamples } = makeValue(schemas, schema);
    for (const broken of brokenExamples)
      warn(`${nameOf(route.operation)}: in the schema of ${response.status}, ${broken}.`);
    if (fault)
      warn(
        `${nameOf(route.operation)}: no value was found that fits the schema of ${response.status}: ${fault}. Give it an example.`,
      );
    const echoes = findEchoes(value, [...route.values.keys()]);
    if (echoes.size === 0) return fixed(makeReply(status, typed, bodyText(schemas, schema, type, value)));
    return (values): Reply =>
      makeReply(status, typed, bodyText(schemas, schema, type, withEchoes(schemas, schema, value, echoes, values)));
  }

  private headersOf({ headers }: Response, example: string | undefined): string[] {
    return headers
      .filter(({ name }) => HEADER_NAME.test(name))
      .flatMap(({ name, schema = { type: 'string' }, examples, explode, mediaType }) => {
        const { value = makeValue(this.contract.schemas, schema, { name }).value } = pick(examples, example);
        return [name, safeHeaderValue(isJsonType(mediaType ?? '') ? stringifyJson(value) : simpleText(value, explode))];
      });
  }
}

/** The example of this name, or else the first. */
function pick(
  { first, firstName, named, files }: Examples,
  wanted: string | undefined,
): { value: Loose; file: Buffer | undefined } {
  const name = wanted !== undefined && named.has(wanted) ? wanted : firstName;
  return name === undefined ? { value: first, file: undefined } : { value: named.get(name), file: files?.get(name) };
}

function offerFor(
  { operation }: Route,
  { content, status }: Response,
  example: string | undefined,
  accept: string | undefined,
): Offer {
  const withExample = content.filter(({ examples }) => example !== undefined && examples.named.has(example));
  const offer = negotiate(withExample, accept) ?? negotiate(content, accept);
  if (offer) return offer;
  const types = content.map(({ type }) => type).join(', ');
  throw new MockError(
    `Accept: ${nameOf(operation)} answers ${status} only as ${types}, and none of them fits "${accept}".`,
    406,
  );
}
