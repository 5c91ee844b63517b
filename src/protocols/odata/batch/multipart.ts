import { randomUUID } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import { MockError } from '../../../base/errors/mock-error.js';
import { type HeaderList, headerPairs, headerValue, safeHeaderValue } from '../../../base/http/header-list.js';
import { headerParameter, type Part, parseMultipart, parsePart } from '../../../stubs/matching/multipart.js';
import type { Answer } from '../answer.js';
import type { BatchFormat, BatchRequest, Group, GroupResult } from './batch.js';

/** Some clients leave the spaces of a URL as they are. */
const REQUEST_LINE = /^([A-Z]+) (.*) HTTP\/1\.[01]$/;

type Message = Pick<Answer, 'headers' | 'body'>;

export const MULTIPART_BATCH: BatchFormat = {
  continuesOnError: false,
  read: (contentType, body) =>
    partsOf(contentType, Buffer.from(body), 'the batch').map((part, at): Group => {
      const place = `part ${at + 1}`;
      const type = headerValue(part.headers, 'content-type') ?? '';
      if (!/^multipart\//i.test(type)) return { name: undefined, requests: [readRequest(part, place)] };
      const requests = partsOf(type, part.body, place).map((one, inner) => readRequest(one, `${place}.${inner + 1}`));
      return { name: place, requests };
    }),
  write: (results) => ({ status: 200, ...multipart('batchresponse', results.map(writeGroup)) }),
};

function partsOf(contentType: string, body: Buffer, place: string): Part[] {
  const parts = parseMultipart(contentType, body);
  if (!parts) throw new MockError(`${place} has no boundary in its Content-Type.`, 400);
  const end = `--${headerParameter(contentType, 'boundary')}--`;
  if (!body.includes(end)) throw new MockError(`${place} does not end with ${end}.`, 400);
  return parts;
}

function readRequest(part: Part, place: string): BatchRequest {
  const [line = ''] = /^\s*.*/.exec(part.body.toString()) ?? [];
  const [, method, url] = REQUEST_LINE.exec(line.trim()) ?? [];
  if (method === undefined || url === undefined)
    throw new MockError(`${place} must start with a line such as "GET orders HTTP/1.1".`, 400);
  const { headers, body } = parsePart(part.body.toString('latin1', Buffer.byteLength(line)));
  const id = headerValue(part.headers, 'content-id') ?? headerValue(headers, 'content-id');
  return { id, dependsOn: [], method, url, headers, body: body.toString().trim() };
}

/** A change set that failed has one response, which is the error. */
function writeGroup({ group, answers, failed }: GroupResult): Message {
  const responses = answers.map((answer, at) => writeResponse(answer, group.requests[at]?.id));
  const only = group.name === undefined || failed !== undefined ? responses[failed ?? 0] : undefined;
  return only ?? multipart('changesetresponse', responses);
}

function writeResponse(answer: Answer, id: string | undefined): Message {
  const headers: HeaderList = ['Content-Type', 'application/http', 'Content-Transfer-Encoding', 'binary'];
  return {
    headers: id === undefined ? headers : [...headers, 'Content-ID', safeHeaderValue(id)],
    body: `HTTP/1.1 ${answer.status} ${STATUS_CODES[answer.status]}\r\n${messageText(answer)}`,
  };
}

function messageText({ headers, body }: Message): string {
  const lines = headerPairs(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${lines.join('')}\r\n${body}`;
}

function multipart(name: string, parts: readonly Message[]): Message {
  const boundary = `${name}_${randomUUID()}`;
  const body = `${parts.map((part) => `--${boundary}\r\n${messageText(part)}\r\n`).join('')}--${boundary}--\r\n`;
  return { headers: ['Content-Type', `multipart/mixed; boundary=${boundary}`], body };
}
