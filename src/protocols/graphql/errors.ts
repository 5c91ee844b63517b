import type { GraphQLFormattedError } from 'graphql';
import { MockError } from '../../base/errors/mock-error.js';
import { WriteError } from '../../data/rows/faults.js';

/** A request that is refused before any of it runs. With no `status`, the answer's media type decides it. */
export class RequestError extends Error {
  readonly errors: readonly GraphQLFormattedError[];

  constructor(
    errors: string | readonly GraphQLFormattedError[],
    readonly status?: number,
  ) {
    super(typeof errors === 'string' ? errors : errors[0]?.message);
    this.errors = typeof errors === 'string' ? [{ message: errors }] : errors;
  }
}

/** It makes one field null, and the rest of the request goes on. */
export class FieldError extends MockError {
  constructor(
    message: string,
    readonly code: 'BAD_USER_INPUT' | 'NOT_FOUND' | 'NOT_IMPLEMENTED' | 'INTERNAL_SERVER_ERROR',
    readonly fields?: WriteError['fields'],
  ) {
    super(message);
  }
}

export const badInput = (message: string): FieldError => new FieldError(message, 'BAD_USER_INPUT');

/** The tables hold what the schema does not allow. */
export const badData = (message: string): FieldError => new FieldError(message, 'INTERNAL_SERVER_ERROR');

/** Throws again what must end the whole request, such as a limit or a fault of the mock's own SQL. */
export function fieldErrorOf(error: unknown): FieldError {
  if (error instanceof FieldError) return error;
  if (!(error instanceof MockError) || error.status >= 500) throw error;
  return new FieldError(error.message, 'BAD_USER_INPUT', error instanceof WriteError ? error.fields : undefined);
}

export const errorBody = (errors: readonly GraphQLFormattedError[]): string => JSON.stringify({ errors });

export const unboundError = (place: string, why: string): FieldError =>
  new FieldError(`nothing binds ${place}: ${why}. Give the field its SQL in "resolvers".`, 'NOT_IMPLEMENTED');
