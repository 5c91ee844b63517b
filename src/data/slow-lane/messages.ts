import type { Limits } from '../../problems/limits.js';
import type { TableState } from '../../tables/database.js';
import type { CsvAnswer, RequestValues, TraceReport } from '../../transformer/exchange.js';
import type { Project } from '../data-folder.js';

/** The first message to a runner. The database's bytes follow on its standard input. */
export interface Snapshot {
  readonly imageSize: number;
  readonly tables: readonly TableState[];
  readonly project: Pick<Project, 'script' | 'place'> | undefined;
  readonly limits: Limits;
}

/** A request's values by `source name`, such as `query id`. */
export interface RequestCopy {
  readonly values: ReadonlyMap<string, readonly string[] | undefined>;
  readonly body: string;
}

export type Job =
  | { readonly kind: 'query'; readonly sql: string }
  | { readonly kind: 'answer'; readonly keys: string; readonly origin: string; readonly request: RequestCopy };

type Untraced<T> = T extends unknown ? Omit<T, 'trace'> : never;

export type Reply =
  | { readonly kind: 'ready' }
  | { readonly kind: 'rows'; readonly json: string }
  | { readonly kind: 'answer'; readonly answer: Untraced<CsvAnswer>; readonly report: TraceReport }
  /** The request wrote and ended in time, so it can be run on the server's own database. */
  | { readonly kind: 'writes' }
  | { readonly kind: 'failed'; readonly message: string };

/** Copies the values that `names` can reach: a request cannot cross to another process whole. */
export function copyRequest(request: RequestValues, names: Iterable<string>): RequestCopy {
  const values = new Map<string, readonly string[] | undefined>();
  for (const written of names) {
    for (const name of [written, written.replace(/^request\.\w+\./, '')]) {
      const path = request.path(name);
      values.set(`path ${name}`, path === undefined ? undefined : [path]);
      values.set(`query ${name}`, request.query(name));
      values.set(`header ${name.toLowerCase()}`, request.header(name.toLowerCase()));
      values.set(`cookie ${name}`, request.cookie(name));
      values.set(`form ${name}`, request.form(name));
    }
  }
  return { values, body: request.bodyText() };
}

export function requestFromCopy({ values, body }: RequestCopy): RequestValues {
  return {
    path: (name) => values.get(`path ${name}`)?.[0],
    query: (name) => values.get(`query ${name}`),
    header: (name) => values.get(`header ${name}`),
    cookie: (name) => values.get(`cookie ${name}`),
    form: (name) => values.get(`form ${name}`),
    bodyText: () => body,
  };
}
