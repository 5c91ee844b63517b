/** One service of `csvmock run`. */
export interface ServiceSummary {
  readonly key: string;
  readonly name: string | undefined;
  readonly type: string | undefined;
  readonly description: string | undefined;
  /** Whether it is the one that is answering. */
  readonly current: boolean;
  readonly status: 'starting' | 'running' | 'failed' | 'stopped';
  /** Of HTTP, unless it has only HTTPS. Missing while it starts. */
  readonly url: string | undefined;
  readonly httpsUrl: string | undefined;
  /** Why it failed. */
  readonly error: string | undefined;
}

/** The answer of `GET /__admin/csv/services`. */
export interface ServiceList {
  readonly profile?: string | undefined;
  readonly services: readonly ServiceSummary[];
}
