import { MockError } from '../../base/errors/mock-error.js';
import type { JsonObject, JsonValue } from '../../base/formats/json/json.js';
import { canPostpone } from '../../base/workers/offload.js';
import type { Loose } from './reading/loose-json.js';

export type Location = 'path' | 'query' | 'header' | 'cookie';

export interface Examples {
  /** The one with no name, or else the first. */
  readonly first: Loose;
  readonly firstName?: string | undefined;
  readonly named: ReadonlyMap<string, JsonValue>;
  /** The bytes of those that are files, by name. */
  readonly files?: ReadonlyMap<string, Buffer>;
}

/** A parameter, a response's header or a form's field: a value that travels as text. */
export interface Parameter {
  readonly name: string;
  readonly in: Location;
  readonly required: boolean;
  readonly style: string;
  readonly explode: boolean;
  readonly allowsEmpty: boolean;
  /** Set when it has `content` in place of a style. */
  readonly mediaType: string | undefined;
  readonly schema: Loose;
  readonly examples: Examples;
}

export interface Media {
  /** As written: `application/json; charset=utf-8`, `image/*`. */
  readonly type: string;
  readonly schema: Loose;
  readonly examples: Examples;
  /** How a form's fields are written. */
  readonly encoding: JsonObject;
}

export interface Response {
  /** `200`, `4XX` or `default`. */
  readonly status: string;
  readonly headers: readonly Parameter[];
  readonly content: readonly Media[];
}

export interface SecurityScheme {
  readonly name: string;
  readonly definition: JsonObject;
}

/** What an operation takes and gives, in the terms of OpenAPI 3 whatever the contract's version. */
export interface Signature {
  readonly parameters: readonly Parameter[];
  readonly body: { readonly required: boolean; readonly content: readonly Media[] } | undefined;
  readonly responses: readonly Response[];
  /** A request needs all the schemes of any one entry. */
  readonly security: readonly (readonly SecurityScheme[])[];
}

export interface Operation {
  /** In capitals. */
  readonly method: string;
  readonly path: string;
  readonly id: string | undefined;
  readonly summary: string | undefined;
  readonly tags: readonly string[];
  /** Besides the bare path. */
  readonly basePaths: readonly string[];
  /** Read at the first call. Throws if the operation has a flaw that leaves it without a meaning. */
  signature(): Signature;
}

export const nameOf = ({ method, path }: Operation): string => `${method} ${path}`;

/** The response that describes a status: its own, that of its class, or the default. */
export function responseFor({ responses }: Signature, status: number): Response | undefined {
  const code = String(status);
  return (
    responses.find((one) => one.status === code) ??
    responses.find((one) => one.status === `${code[0]}XX`) ??
    responses.find((one) => one.status === 'default')
  );
}

/** The status that is sent for a response. */
export const codeOf = ({ status }: Response): number =>
  status === 'default' ? 200 : Number(status.replace('XX', '00'));

/** A 304 is no redirect: it answers only a conditional request. */
const USUAL_ORDER = [/^2\d\d$/, /^2XX$/, /^3(?!04)\d\d$/, /^3XX$/, /^default$/, /^[3-5]\d\d$/, /^[45]XX$/];

/** The lowest success; else the lowest redirect; else `default`; else the lowest error. A status beats a range. */
export function usualResponse({ responses }: Signature): Response | undefined {
  const sorted = responses.toSorted((one, other) => codeOf(one) - codeOf(other));
  return USUAL_ORDER.flatMap((kind) => sorted.filter(({ status }) => kind.test(status)))[0];
}

/** Undefined if the contract has a flaw here. That has been reported, and must neither stop a stub nor fail a request. */
export function unlessFlawed<T>(check: () => T): T | undefined {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof MockError)) throw error;
    // This throws if a slow pattern has only been put off, which is no flaw.
    canPostpone();
    return undefined;
  }
}
