/** A request to the admin API, as the library's handles make it. */
export interface AdminCall {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** What follows `/__admin`. */
  readonly path: string;
  /** None for the default sandbox. */
  readonly sandbox: string | undefined;
  readonly body?: string;
  readonly type?: string;
}

export interface AdminAnswer {
  readonly status: number;
  readonly text: string;
}
