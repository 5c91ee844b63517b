import { STATUS_CODES } from 'node:http';
import { MockError } from '../../base/errors/mock-error.js';
import type { HeaderList } from '../../base/http/header-list.js';
import { WriteError } from '../../data/rows/faults.js';

/** The response to one request, which may be part of a batch. */
export interface Answer {
  readonly status: number;
  readonly headers: HeaderList;
  readonly body: string;
  /** Why the request was refused. */
  readonly failure?: string;
}

export const NO_CONTENT: Answer = { status: 204, headers: [], body: '' };

export function textAnswer(body: string): Answer {
  return { status: 200, headers: ['Content-Type', 'text/plain;charset=utf-8'], body };
}

export function errorAnswer(status: number, message: string, fields?: WriteError['fields']): Answer {
  const code = STATUS_CODES[status]?.replace(/\W/g, '') ?? String(status);
  const details = fields?.map(({ field, message }) => ({ code, target: field.replaceAll('.', '/'), message }));
  const body = JSON.stringify({ error: { code, message, details } });
  return { status, headers: ['Content-Type', 'application/json'], body, failure: message };
}

/** Throws again what is no `MockError`. */
export function answerOfError(error: unknown): Answer {
  if (!(error instanceof MockError)) throw error;
  return errorAnswer(error.status, error.message, error instanceof WriteError ? error.fields : undefined);
}
