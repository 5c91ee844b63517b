import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Limits } from '../../../base/errors/limits.js';
import { type HeaderList, headerValue, headerValues } from '../../../base/http/header-list.js';
import { isJsonType, jsonMedia, mediaFor } from '../media-types.js';
import { type Media, type Operation, type Response, responseFor } from '../operation.js';
import type { Schemas } from '../schemas/schemas.js';
import { bodyFaults } from './bodies.js';
import { faultsOfReading } from './parameters.js';
import { readStyled } from './styles.js';
import { bodyViolations, type Violation, valueViolations } from './violation.js';

export interface Answer {
  readonly status: number;
  readonly headers: HeaderList;
  /** Undefined where it is not known: it is a stream, or only a request will tell. */
  readonly body: string | Buffer | undefined;
  /** Its headers have not been rendered yet. */
  readonly isTemplate?: boolean;
}

function statusViolation(operation: Operation, status: number): Violation | undefined {
  const signature = operation.signature();
  if (signature.responses.length === 0 || responseFor(signature, status)) return undefined;
  const statuses = signature.responses.map((one) => one.status).join(', ');
  return {
    in: 'response',
    name: 'status',
    message: `the status ${status} is not one that the contract has: ${statuses}.`,
  };
}

/** Throws if the operation has a flaw. */
export function checkAnswer(schemas: Schemas, operation: Operation, answer: Answer, limits: Limits): Violation[] {
  const response = responseFor(operation.signature(), answer.status);
  if (!response) return [statusViolation(operation, answer.status) ?? []].flat();
  const source = { values: (name: string): string[] | undefined => headerValues(answer.headers, name.toLowerCase()) };
  const violations = response.headers.flatMap((header) => {
    if (answer.isTemplate && source.values(header.name)?.some((value) => value.includes('{{'))) return [];
    const faults = faultsOfReading(schemas, header, readStyled(schemas, header, source), 'response');
    return valueViolations('response', header.name, `the answer's header "${header.name}"`, faults);
  });
  const hasNoBody = operation.method === 'HEAD' || answer.status === 204 || answer.status === 304;
  return hasNoBody || response.content.length === 0
    ? violations
    : [...violations, ...contentViolations(schemas, response, answer, limits)];
}

/** WireMock's stubs often set no Content-Type. Such a body is taken for JSON, if the contract has that. */
export function describingMedia({ content }: Response, type: string | undefined): Media | undefined {
  return type === undefined ? (jsonMedia(content) ?? content[0]) : mediaFor(content, type);
}

function contentViolations(schemas: Schemas, response: Response, answer: Answer, limits: Limits): Violation[] {
  const { headers } = answer;
  const given = headerValue(headers, 'content-type');
  if (answer.isTemplate && given?.includes('{{')) return [];
  const media = describingMedia(response, given);
  if (!media) {
    const types = response.content.map((one) => one.type).join(' or ');
    return [
      { in: 'response', name: 'Content-Type', message: `the answer's Content-Type must be ${types}, not ${given}.` },
    ];
  }
  const content = unpacked(answer, limits.maxBodySize);
  if (content === undefined || media.schema === undefined) return [];
  const looksLikeJson = (): boolean => media.type.includes('*') && /^\s*[[{]/.test(String(content.slice(0, 100)));
  const type = given ?? (looksLikeJson() ? 'application/json' : media.type);
  if (content.length === 0 && isJsonType(type)) {
    return bodyViolations('response', [{ pointer: '', message: 'is empty, but must be JSON' }]);
  }
  return bodyViolations(
    'response',
    bodyFaults(schemas, media, { type, headers, content }, 'response', limits.maxDepth),
  );
}

/** A proxied answer may be packed. One that cannot be unpacked is not looked into. */
function unpacked({ headers, body }: Answer, maxOutputLength: number): string | Buffer | undefined {
  const encoding = headerValue(headers, 'content-encoding')?.toLowerCase() ?? 'identity';
  if (body === undefined || encoding === 'identity') return body;
  try {
    return (encoding === 'br' ? brotliDecompressSync : unzipSync)(body, { maxOutputLength });
  } catch {
    return undefined;
  }
}
