import { randomUUID } from 'node:crypto';
import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject, isNumber, type JsonValue } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { DEFAULT_SANDBOX } from '../../sandbox/backend.js';
import type { AdminAnswer, AdminCall } from '../admin/admin-call.js';

/** The way to a server's admin API: a call within this process, or HTTP. */
export type Transport = (call: AdminCall) => Promise<AdminAnswer>;

/** Calls the admin routes of one sandbox. Text is sent as CSV, and any other body as JSON. A refusal rejects. */
export type AdminClient = <Answer>(method: AdminCall['method'], path: string, body?: unknown) => Promise<Answer>;

/** As `JSON.stringify`, but a `bigint` is a number. */
export function jsonText(value: unknown): string {
  const mark = randomUUID();
  const text = JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? mark + item : item));
  return text.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
}

/** A number would round a large key to its neighbour's. */
function withBigInts(value: JsonValue): unknown {
  if (Array.isArray(value)) return value.map(withBigInts);
  if (isJsonObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withBigInts(item)]));
  if (!isNumber(value)) return value;
  return Number.isSafeInteger(Number(value)) || !/^-?\d+$/.test(String(value)) ? Number(value) : BigInt(String(value));
}

export function adminClient(transport: Transport, name: string): AdminClient {
  const sandbox = name === DEFAULT_SANDBOX ? undefined : name;
  return async <Answer>(method: AdminCall['method'], path: string, body?: unknown): Promise<Answer> => {
    const isCsv = typeof body === 'string';
    const content = isCsv ? { body, type: 'text/csv' } : { body: jsonText(body ?? {}), type: 'application/json' };
    const { status, text } = await transport({ method, path, sandbox, ...(method === 'GET' ? {} : content) });
    const answer = withBigInts(parseJson(text, Number.POSITIVE_INFINITY));
    if (status >= 300) throw new MockError((answer as { error?: string } | null)?.error ?? text, status);
    return answer as Answer;
  };
}
