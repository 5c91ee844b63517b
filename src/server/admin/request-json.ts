import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Limits } from '../../base/errors/limits.js';
import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { isJsonObject, type JsonObject } from '../../base/formats/json/json.js';
import { parseJson, parseLenientJson } from '../../base/formats/json/parse-json.js';
import { decode } from '../../base/formats/text/decode.js';
import { orRefuse } from '../../stubs/matching/search-pattern.js';
import { charsetOf, NO_BYTES } from '../../stubs/mock-request.js';
import { UUID } from '../../stubs/read-mapping.js';

export function bytesOf(request: FastifyRequest): Buffer {
  return Buffer.isBuffer(request.body) ? request.body : NO_BYTES;
}

/** The body as text. Bytes that are not of its charset are refused, since they would be stored garbled. */
export function textOf(request: FastifyRequest): string {
  const charset = charsetOf(request.raw.rawHeaders);
  const { text, invalidAt } = decode(bytesOf(request), charset);
  if (invalidAt < 0) return text;
  const line = text.slice(0, invalidAt).split('\n').length;
  const fix = 'Send UTF-8, or name the charset in Content-Type, as in "; charset=windows-1252".';
  throw new MockError(`line ${line} of the request body is not valid ${charset}. ${fix}`, 400);
}

/** The body as a JSON object, whatever its Content-Type. `whenEmpty` makes the body optional. */
export function jsonOf(request: FastifyRequest, { maxDepth }: Limits, whenEmpty?: JsonObject): JsonObject {
  const text = textOf(request);
  const json = text.trim() === '' ? whenEmpty : orRefuse(() => strictOrLenient(text, maxDepth));
  if (!isJsonObject(json)) throw new MockError('The request body must be a JSON object.', 422);
  return json;
}

function strictOrLenient(text: string, maxDepth: number): unknown {
  try {
    return parseJson(text, maxDepth);
  } catch {
    return parseLenientJson(text, maxDepth);
  }
}

/** Gives `given` back, or throws a 400 for a key that is not among `keys`. */
export function refuseOtherKeys(given: JsonObject, keys: readonly string[], noun = 'key'): JsonObject {
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown !== undefined) throw new MockError(`unknown ${noun} "${unknown}".${suggestion(unknown, keys)}`, 400);
  return given;
}

export function pathValue(request: FastifyRequest, name: string): string {
  return (request.params as Record<string, string | undefined>)[name] ?? '';
}

export function queryValue(request: FastifyRequest, name: string): string | undefined {
  return [(request.query as Record<string, string | string[] | undefined>)[name]].flat()[0];
}

export function queryChoice(request: FastifyRequest, name: string, choices: readonly string[]): string | undefined {
  const text = queryValue(request, name);
  if (text === undefined || choices.includes(text)) return text;
  throw new MockError(`${name}: must be ${choices.join(' or ')}, but is "${text}".`, 400);
}

export function queryFlag(request: FastifyRequest, name: string): boolean | undefined {
  const text = queryChoice(request, name, ['true', 'false']);
  return text === undefined ? text : text === 'true';
}

export function queryCount(request: FastifyRequest, name: string): number | undefined {
  const text = queryValue(request, name);
  if (text !== undefined && !/^\d+$/.test(text))
    throw new MockError(`${name}: must be a whole number, but is "${text}".`, 400);
  return text === undefined ? undefined : Math.min(Number(text), Number.MAX_SAFE_INTEGER);
}

export function uuidOf(text: string): string {
  if (!UUID.test(text)) throw new MockError(`"${text}" is not a valid UUID.`, 400);
  return text.toLowerCase();
}

/** The items that `offset` and `limit` in the query ask for. */
export function pageOf<Item>(request: FastifyRequest, items: readonly Item[]): Item[] {
  const [offset = 0, limit = items.length] = [queryCount(request, 'offset'), queryCount(request, 'limit')];
  return items.slice(offset, offset + limit);
}

/** For JSON that is text already, with its numbers exact. */
export function sendJsonText(reply: FastifyReply, json: string): FastifyReply {
  return reply.type('application/json').send(Buffer.from(json));
}

export function sendCsv(reply: FastifyReply, csv: string): FastifyReply {
  return reply.type('text/csv; charset=utf-8').send(Buffer.from(csv));
}
