import type { Limits } from '../../base/errors/limits.js';
import { errorAt, MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { maskedBy } from '../model/build-model.js';
import type { Model, TableModel } from '../model/model.js';
import type { Column } from '../model/table.js';
import type { Catalog } from '../sql/dialect.js';
import type { Session } from '../sql/session.js';
import type { CsvAnswer, RequestValues, Trace } from '../transformer/exchange.js';
import { planWrites } from '../transformer/planning.js';
import { Run } from '../transformer/run.js';
import type { DescribedOperation, Describing } from './description.js';
import { RowApi } from './row-api.js';

type BodyAnswer = Extract<CsvAnswer, { kind: 'body' }>;

/** What a stub says outside its `transformerParameters`. */
export interface Route {
  /** The variables of its `urlPathTemplate`. */
  readonly pathNames: readonly string[];
  readonly template?: string | undefined;
  readonly status: number;
}

export interface ApiContext {
  readonly model: Model;
  readonly limits: Limits;
  readonly route: Route;
  /** Knows why a table is not in the model. */
  readonly catalog: Catalog;
  /** The text of the file that the key `schema` names. */
  readonly schema?: string | undefined;
}

/** The export of `protocols/<name>/api.ts`, which is loaded when a stub names that protocol. */
export interface Protocol {
  /**
   * Runs again after each reload of the tables or the configuration, whose defaults are among the `keys`. It throws a
   * `MockError` that starts with the wrong key.
   */
  compileApi(keys: JsonObject, context: ApiContext): Api;
}

export interface ApiCall {
  readonly request: RequestValues;
  readonly rows: RowApi;
  /** For the SQL that a mapping's author wrote. */
  readonly run: Run;
}

export interface Api {
  /** Shown at load and by `check`. Each starts with its key. */
  readonly warnings: readonly string[];
  /** Prepares the author's SQL without running it, and gives its faults, each starting with its key. */
  check?(call: ApiCall): readonly string[];
  /** More `warnings`, which only the prepared SQL shows. */
  checkWarnings?(call: ApiCall): readonly string[];
  /** For the export of OpenAPI. */
  describe?(describing: Describing): readonly DescribedOperation[];
  /**
   * Undefined leaves the request to the next stub. It may run again, also in a child process, so it changes nothing but
   * `rows`. What it throws undoes all writes, and answers `{error}` with the mapping's file.
   */
  answer(call: ApiCall): ApiAnswer | undefined;
  /** The body of a 500 in the protocol's own form, for a request whose child process was stopped. */
  errorBody?(message: string): string;
}

export interface ApiAnswer {
  readonly status: number;
  readonly headers?: readonly (readonly [name: string, value: string])[];
  readonly body: string;
  /** The default is `application/json`. */
  readonly contentType?: string;
  /** The row or rows as JSON text, before any envelope. A template gets it as `data`. */
  readonly data?: string;
  /** Why the request was refused, for the journal. It undoes all writes, and keeps a scenario from moving. */
  readonly failure?: string;
}

/** A table that a stub names. Throws why it is not in service, or the nearest name. */
export function servedTable(
  name: string,
  { model, catalog }: Pick<ApiContext, 'model' | 'catalog'>,
  status?: number,
): TableModel {
  catalog.find(name);
  const table = model.table(name);
  if (table) return table;
  const names = model.tables.map((one) => one.name);
  throw new MockError(`no table "${name}".${catalog.whyMissing(name)}${suggestion(name, names)}`, status);
}

/** What the keys `tables` and `mask` of a stub with `api` leave to be seen. */
export function servedTables(
  keys: { readonly tables?: readonly string[]; readonly mask?: readonly string[] | null },
  context: ApiContext,
): { tables: readonly TableModel[]; masked: ReadonlySet<Column>; warnings: string[] } {
  const { model } = context;
  let { tables } = model;
  try {
    if (keys.tables) tables = [...new Set(keys.tables.map((name) => servedTable(name, context)))];
  } catch (error) {
    throw errorAt('tables', error);
  }
  const masks = (keys.mask ?? []).map((entry) => ({ entry, columns: maskedBy(entry, tables, model) }));
  const warnings = [
    ...masks.flatMap(({ entry, columns }) => (columns.length > 0 ? [] : `mask: there is no column "${entry}".`)),
    ...tables.flatMap(({ clashes }) => clashes),
  ];
  return { tables, masked: new Set(masks.flatMap(({ columns }) => columns)), warnings };
}

export function callOf(request: RequestValues, session: Session): ApiCall {
  const run = new Run(request, session, session.engine.limits.maxDepth);
  return { request, run, rows: new RowApi(session, run.log) };
}

export function csvAnswerOf(answer: ApiAnswer, trace: Trace, planned?: BodyAnswer['planned']): BodyAnswer {
  const { status, headers, body, contentType = 'application/json', data, failure } = answer;
  const [statusMessage, delayMs, stream] = [undefined, undefined, undefined];
  return {
    kind: 'body',
    status,
    statusMessage,
    delayMs,
    headers,
    body,
    contentType,
    data,
    hasRows: failure === undefined,
    stream,
    failure,
    planned,
    trace,
  };
}

/** Runs the request as one transaction. It never throws: a fault is an answer that names `origin`. */
export function answerByApi(api: Api, request: RequestValues, session: Session, origin: string): CsvAnswer {
  const call = callOf(request, session);
  const trace = call.run.log;
  try {
    const answer = api.answer(call);
    const isKept = answer !== undefined && answer.failure === undefined;
    const deferred = isKept ? call.run.deferred : undefined;
    const planned = deferred?.flatMap(({ queries, scope }) => planWrites(queries, scope, call.run, origin));
    session.end(isKept);
    if (!answer) return { kind: 'fallThrough', trace };
    return csvAnswerOf(answer, trace, planned);
  } catch (error) {
    session.end(false);
    const { status, message } = errorAt(origin, error);
    return { kind: 'error', status, message, trace };
  }
}
