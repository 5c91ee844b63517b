import { STATUS_CODES } from 'node:http';
import type { HeaderList } from '../../base/http/header-list.js';

/** The response to one request, which may be part of a batch. */
export interface Answer {
  readonly status: number;
  readonly headers: HeaderList;
  readonly body: string;
}

export interface Detail {
  readonly target: string;
  readonly message: string;
}

export function errorAnswer(status: number, message: string, faults: readonly Detail[] = []): Answer {
  const code = STATUS_CODES[status]?.replace(/\W/g, '') ?? String(status);
  const details = faults.length > 0 ? faults.map((fault) => ({ code, ...fault })) : undefined;
  const body = JSON.stringify({ error: { code, message, details } });
  return { status, headers: ['Content-Type', 'application/json'], body };
}
