import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { isJsonObject, type JsonValue, textOrJson } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import { definedHeaders, headerPairs, headerValue } from '../../../base/http/header-list.js';
import type { Answer } from '../answer.js';
import type { BatchFormat, BatchRequest, Group } from './batch.js';

const MEMBERS = ['id', 'method', 'url', 'headers', 'body', 'atomicityGroup', 'dependsOn'];

export const JSON_BATCH: BatchFormat = {
  continuesOnError: true,
  read(_contentType, body, maxDepth): Group[] {
    const batch = parseJson(body, maxDepth);
    if (!isJsonObject(batch) || !Array.isArray(batch.requests))
      throw new MockError('a batch in JSON is an object with a list of "requests".', 400);
    const groups: { name: string | undefined; requests: BatchRequest[] }[] = [];
    for (const [at, item] of batch.requests.entries()) {
      const [name, request] = readRequest(item, `requests[${at}]`);
      const last = groups.at(-1);
      if (name !== undefined && last?.name === name) last.requests.push(request);
      else groups.push({ name, requests: [request] });
    }
    return groups;
  },
  write(results): Answer {
    const responses = results.flatMap(({ group, answers }) =>
      answers.map((answer, at) => writeResponse(answer, group.requests[at]?.id, group.name)),
    );
    return {
      status: 200,
      headers: ['Content-Type', 'application/json'],
      body: `{"responses":[${responses.join(',')}]}`,
    };
  },
};

function readRequest(item: JsonValue, place: string): [group: string | undefined, request: BatchRequest] {
  if (!isJsonObject(item)) throw new MockError(`${place} must be an object.`, 400);
  const unknown = Object.keys(item).find((key) => !MEMBERS.includes(key) && !key.includes('@'));
  if (unknown === 'if') throw new MockError(`${place}: "if" is not supported.`, 501);
  if (unknown !== undefined)
    throw new MockError(`${place}: unknown key "${unknown}".${suggestion(unknown, MEMBERS)}`, 400);
  const text = (key: string, value = item[key]): string => {
    if (typeof value !== 'string') throw new MockError(`${place}: "${key}" needs a string.`, 400);
    return value;
  };
  const { headers = {}, body = null, atomicityGroup = null, dependsOn } = item;
  if (!isJsonObject(headers)) throw new MockError(`${place}: "headers" must be an object.`, 400);
  const request = {
    id: text('id'),
    dependsOn: [dependsOn ?? []].flat().map((id) => text('dependsOn', id)),
    method: text('method').toUpperCase(),
    url: text('url'),
    headers: definedHeaders(headers).flat(),
    body: body === null ? '' : textOrJson(body),
  };
  return [atomicityGroup === null ? undefined : text('atomicityGroup'), request];
}

function writeResponse({ status, headers, body }: Answer, id?: string, atomicityGroup?: string): string {
  const named = Object.fromEntries(headerPairs(headers).map(([name, value]) => [name.toLowerCase(), value]));
  const head = JSON.stringify({ id, atomicityGroup, status, headers: named });
  if (body === '') return head;
  // The format has text as a string, and any other type in base64url.
  const type = headerValue(headers, 'content-type') ?? '';
  const text = (): string => (type.startsWith('text/') ? body : Buffer.from(body).toString('base64url'));
  return `${head.slice(0, -1)},"body":${type.startsWith('application/json') ? body : JSON.stringify(text())}}`;
}
