/** The one error class. Its message is for the user: the place, the cause and, where known, the fix. */
export class MockError extends Error {
  override readonly name: string = 'MockError';

  /** `status` is the HTTP status of the answer when the error ends a request. */
  constructor(
    message: string,
    readonly status: number = 500,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The same error with its place in front: `mappings/a.json: query: …`. */
export function errorAt(place: string, error: unknown): MockError {
  return new MockError(`${place}: ${messageOf(error)}`, error instanceof MockError ? error.status : 500);
}

/** The `code` of a system or SQLite error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined;
}
