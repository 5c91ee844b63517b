import { isJsonObject, stringifyJson } from '../formats/json/json.js';
import type { QueryResult } from './admin-types.js';
import { parseExactJson, tryJson } from './exact-json.js';

/** The mock's own address, which has a path when it is mounted inside another app. */
export const MOCK_URL: string = location.origin + location.pathname.replace(/\/__admin\/ui\/?$/, '');

/** `body` is sent as it is if it is text. Rejects with the server's own explanation. */
export async function admin<T>(method: string, path: string, body?: unknown, signal?: AbortSignal): Promise<T> {
  const response = await fetch(`${MOCK_URL}/__admin/${path}`, {
    method,
    signal,
    cache: 'no-store',
    headers: body === undefined ? {} : { 'Content-Type': 'application/json' },
    body: body === undefined || typeof body === 'string' ? body : stringifyJson(body),
  }).catch(() => {
    throw new Error('The server does not answer. Is csvmock still running?');
  });
  const text = await response.text();
  if (!response.ok) throw new Error(explanation(text) || `The server answered ${response.status}.`);
  return (text === '' ? undefined : parseExactJson(text)) as T;
}

/** A refused mapping may have several faults, which get a line each. */
function explanation(text: string): string {
  const answer = tryJson(text);
  if (!isJsonObject(answer) || !Array.isArray(answer.errors)) return text;
  return answer.errors
    .filter(isJsonObject)
    .map(({ detail }) => detail)
    .join('\n');
}

export function runSql(sql: string, signal?: AbortSignal): Promise<QueryResult> {
  return admin('POST', 'csv/query', { sql }, signal);
}
