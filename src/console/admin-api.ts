import { isJsonObject, stringifyJson } from '../base/formats/json/json.js';
import { MOCK_URL, ROOT_URL } from './address.js';
import type { QueryResult } from './admin-types.js';
import { parseExactJson, tryJson } from './exact-json.js';

/** An answer that is no success. Its message is the server's own explanation. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export class NoAnswer extends Error {}

const TOKEN_KEY = `csvmock.token ${ROOT_URL}`;

export const storedToken = (): string | null => sessionStorage.getItem(TOKEN_KEY);

export function storeToken(token: string | null): void {
  if (token === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, token);
}

/** `body` is sent as it is if it is text or a blob. Rejects with a `Refusal`. */
export async function callAt(
  mockUrl: string,
  method: string,
  path: string,
  body?: unknown,
  signal?: AbortSignal,
  headers: Record<string, string> = {},
): Promise<Response> {
  const token = storedToken();
  const response = await fetch(`${mockUrl}/__admin/${path}`, {
    method,
    signal,
    cache: 'no-store',
    headers: {
      ...headers,
      ...(body !== undefined && { 'Content-Type': 'application/json' }),
      ...(token !== null && { Authorization: `Bearer ${token}` }),
    },
    body: body === undefined || typeof body === 'string' || body instanceof Blob ? body : stringifyJson(body),
  }).catch(() => {
    throw new NoAnswer('The server does not answer. Is csvmock still running?');
  });
  if (response.ok) return response;
  throw new Refusal(explanation(await response.text()) || `The server answered ${response.status}.`, response.status);
}

const underWay = new Set<Promise<unknown>>();
let turn: Promise<void> = Promise.resolve();

/** A call in this page's sandbox. */
export async function call(
  method: string,
  path: string,
  body?: unknown,
  signal?: AbortSignal,
  headers?: Record<string, string>,
): Promise<Response> {
  await turn;
  const answer = callAt(MOCK_URL, method, path, body, signal, headers);
  const settled: Promise<unknown> = Promise.allSettled([answer]).then(() => underWay.delete(settled));
  underWay.add(settled);
  return answer;
}

/** Ends the page's calls, any of which would begin a deleted sandbox anew. They go on only if `leave` fails. */
export async function fallSilent(leave: () => Promise<void>): Promise<void> {
  const left = Promise.all(underWay).then(leave);
  turn = new Promise((resume) => void left.catch(() => resume()));
  await left;
}

export async function admin<T>(method: string, path: string, body?: unknown, signal?: AbortSignal): Promise<T> {
  const text = await (await call(method, path, body, signal)).text();
  return (text === '' ? undefined : parseExactJson(text)) as T;
}

/** Replaces only the version that has this entity tag, or with null only nothing. Anything else there is a 412. */
export function putOver(path: string, body: unknown, tag: string | null): Promise<Response> {
  return call('PUT', path, body, undefined, tag === null ? { 'If-None-Match': '*' } : { 'If-Match': tag });
}

export const isConflict = (error: unknown): boolean => error instanceof Refusal && error.status === 412;

/** For `useRemote`. */
export function getting<T>(path: string): (signal: AbortSignal) => Promise<T> {
  return (signal) => admin('GET', path, undefined, signal);
}

/** A refused mapping may have several faults, which get a line each. */
function explanation(text: string): string {
  const answer = tryJson(text);
  if (!isJsonObject(answer)) return text;
  if (!Array.isArray(answer.errors)) return typeof answer.error === 'string' ? answer.error : text;
  return answer.errors
    .filter(isJsonObject)
    .map(({ detail }) => detail)
    .join('\n');
}

export function runSql(sql: string, signal?: AbortSignal): Promise<QueryResult> {
  return admin('POST', 'csv/query', { sql }, signal);
}
