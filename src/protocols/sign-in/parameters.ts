import { isJsonObject, textOrJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import { invalidRequest, OAuthError } from './oauth-error.js';

type Values = ReadonlyMap<string, readonly string[]>;

/** Codes and sign-ins keep some of these, so their size is bounded as their number is. */
const LONGEST_VALUE = 2_000;
const HOLDS_TOKEN = /token(?:_hint)?$|^state$/;
const SCOPE_WORD = /^[!#-[\]-~]+$/;

export const wordsOf = (text: string): string[] => [...new Set(text.split(' ').filter((word) => word !== ''))];

/** A request's parameters, by the rules of RFC 6749, section 3.1: an empty one is not there, and none may repeat. */
export class Parameters {
  constructor(private readonly values: Values) {}

  has(name: string): boolean {
    return this.values.has(name);
  }

  all(name: string): readonly string[] {
    const values = this.values.get(name)?.filter((value) => value !== '') ?? [];
    if (values.join('').length > LONGEST_VALUE && !HOLDS_TOKEN.test(name)) {
      throw invalidRequest(`The parameter ${name} is longer than ${LONGEST_VALUE} characters.`);
    }
    return values;
  }

  optional(name: string): string | undefined {
    const [first, second] = this.all(name);
    if (second !== undefined) throw invalidRequest(`The parameter ${name} is given twice.`);
    return first;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw invalidRequest(`The parameter ${name} is missing.`);
    return value;
  }

  scope(): string[] {
    const words = wordsOf(this.optional('scope') ?? '');
    if (words.every((word) => SCOPE_WORD.test(word))) return words;
    throw new OAuthError(
      'invalid_scope',
      'A scope is printable ASCII with no quote or backslash, with spaces between scopes.',
    );
  }

  /** Auth0's `audience`, or the `resource` of RFC 8707. */
  audience(): string[] {
    return [...this.all('audience'), ...this.all('resource')];
  }

  /** For a form that brings the request back. */
  asQuery(without: readonly string[]): string {
    const kept = [...this.values].filter(([name]) => !without.includes(name));
    return String(
      new URLSearchParams(kept.flatMap(([name, values]) => values.map((value): [string, string] => [name, value]))),
    );
  }
}

/** The standards ask for a form. Auth0's clients send JSON, so that will do too. */
function bodyValues(request: MockRequest): Values {
  const type = request.header('content-type')?.[0] ?? '';
  if (request.received.body.length === 0 || /urlencoded/i.test(type)) return request.form;
  if (!/json/i.test(type))
    throw invalidRequest('The body must be a form, with Content-Type: application/x-www-form-urlencoded.');
  try {
    const json = parseJson(request.text);
    if (isJsonObject(json))
      return new Map(Object.entries(json).map(([name, value]) => [name, [value ?? []].flat().map(textOrJson)]));
  } catch {
    // The parser's message would quote the body, which may hold a password.
  }
  throw invalidRequest('The body is not a JSON object.');
}

/** The query string and the body. The body's parameter wins. */
export function parametersOf(request: MockRequest): Parameters {
  const isPost = request.received.method === 'POST';
  return new Parameters(isPost ? new Map([...request.query, ...bodyValues(request)]) : request.query);
}
