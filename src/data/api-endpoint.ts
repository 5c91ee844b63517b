import type { Eventually } from '../base/errors/eventually.js';
import { errorAt, MockError } from '../base/errors/mock-error.js';
import type { Problem } from '../base/errors/problem.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../base/formats/json/json.js';
import { validate } from '../base/schema/validate.js';
import { type Later, later, whenReady } from '../base/workers/later.js';
import type { CsvEndpoint } from './data-service.js';
import { type EndpointSettings, failure, resultOf } from './endpoint.js';
import type { Model } from './model/model.js';
import type { DescribedOperation, Describing } from './rows/description.js';
import { type Api, answerByApi, callOf, csvAnswerOf, type Protocol, type Route } from './rows/protocol.js';
import { changeSetOf } from './rows/sandbox-rows.js';
import type { Job } from './slow-lane/messages.js';
import type { SlowLane } from './slow-lane/slow-lane.js';
import type { SqlEngine } from './sql/engine.js';
import { Session } from './sql/session.js';
import { ChangeSet } from './store/changes/change-set.js';
import type { Rows } from './store/changes/rows.js';
import type { StubFile, StubFiles } from './stub-files.js';
import type { CsvAnswer, RequestValues } from './transformer/exchange.js';
import { parseTemplate } from './transformer/placeholders.js';
import { copyRequest, NO_REQUEST } from './transformer/request-copy.js';

/** The keys of `transformerParameters` that hold SQL, at any depth. */
const SQL_KEYS = ['where', 'set', 'subqueries', 'later', 'resolvers'];
const QUERY_KEYS = 'conditions aliases customParameters structure noLines fromRow stream'.split(' ');

/** A protocol's module, which is imported when the first stub names it. */
export class ProtocolModule {
  protocol: Protocol | undefined;
  private loading: Promise<void> | undefined;

  /** `path` is from the package's `dist/`, for a child process. */
  constructor(
    readonly path: string,
    private readonly importIt: () => Promise<Protocol>,
  ) {}

  load(): Promise<void> {
    this.loading ??= this.importIt().then((protocol) => {
      this.protocol = protocol;
    });
    return this.loading;
  }
}

export interface ApiStub {
  readonly parameters: JsonObject;
  readonly origin: string;
  readonly route: Route;
  readonly module: ProtocolModule;
  readonly files: StubFiles;
}

/** `fileError` says why an earlier version of the `schema` file is in service. */
type Outcome =
  { readonly api: Api; readonly error?: undefined; readonly fileError?: string } | { readonly error: string };

type Compiled = { readonly model: Model; readonly defaults: JsonObject; readonly file: StubFile | undefined } & Outcome;

/** A stub with `table` or `api`: a protocol answers it through the row API. */
export class ApiEndpoint implements CsvEndpoint {
  readonly problems: readonly Problem[];
  private compiled: Compiled | undefined;
  /** The last text of the `schema` file that compiled. */
  private schema: string | undefined;

  constructor(
    private readonly engine: SqlEngine,
    private readonly slowLane: SlowLane,
    private readonly settings: EndpointSettings,
    private readonly stub: ApiStub,
  ) {
    const { parameters, origin } = stub;
    const misplaced = QUERY_KEYS.filter((key) => Object.hasOwn(parameters, key)).map(
      (key): Problem => ({ severity: 'warning', message: `${key}: has no effect without "query".` }),
    );
    this.problems = [...validate('transformerParameters', parameters), ...misplaced].map((one) => ({
      ...one,
      message: `${origin}: ${one.message}`,
    }));
  }

  load(): Eventually<void> {
    return this.stub.module.protocol ? undefined : this.stub.module.load();
  }

  prepare(): Problem[] {
    const { module, origin } = this.stub;
    if (!module.protocol || this.settings.fault !== undefined) return [];
    const compiled = this.current(module.protocol);
    if (compiled.error !== undefined) {
      const isKnown = this.problems.some(({ message }) => message === compiled.error);
      return isKnown ? [] : [{ severity: 'error', message: compiled.error }];
    }
    const call = callOf(NO_REQUEST, new Session(this.engine, new ChangeSet(this.engine.switcher)));
    const problem = (severity: Problem['severity'], text: string): Problem => ({
      severity,
      message: `${origin}: ${text}`,
    });
    return [
      ...(compiled.fileError === undefined ? [] : [{ severity: 'error' as const, message: compiled.fileError }]),
      ...(compiled.api.check?.(call) ?? []).map((text) => problem('error', text)),
      ...[...compiled.api.warnings, ...(compiled.api.checkWarnings?.(call) ?? [])].map((text) =>
        problem('warning', text),
      ),
    ];
  }

  inspect(): undefined {
    return undefined;
  }

  describe(describing: Describing): readonly DescribedOperation[] | undefined {
    const { protocol } = this.stub.module;
    const compiled = protocol && this.current(protocol);
    return compiled && compiled.error === undefined ? compiled.api.describe?.(describing) : undefined;
  }

  inputs(): readonly string[] {
    const keys = this.keys();
    return [...new Set(SQL_KEYS.flatMap((key) => placeholdersIn(keys[key])))];
  }

  answer(request: RequestValues, rows: Rows): CsvAnswer | Later<CsvAnswer> {
    const { module, origin, route } = this.stub;
    const { protocol } = module;
    if (!protocol)
      return whenReady(
        later(() => module.load().then(() => module)),
        () => this.answer(request, rows),
      );
    const fault = this.settings.fault ?? this.current(protocol).error;
    if (fault !== undefined) return failure(fault);
    return this.slowLane.attempt({
      owner: this,
      changes: changeSetOf(rows),
      // A request that has waited may meet newer tables.
      runIn: (session): CsvAnswer => {
        const compiled = this.current(protocol);
        return compiled.error === undefined
          ? answerByApi(compiled.api, request, session, origin)
          : failure(compiled.error);
      },
      job: (): Job => {
        const copy = copyRequest(request, [...this.inputs(), ...route.pathNames, ...(request.names?.() ?? [])]);
        const keys = stringifyJson(this.keys());
        return { kind: 'api', module: module.path, keys, schema: this.schema, origin, route, request: copy };
      },
      resultOf: (reply): CsvAnswer => {
        const result = resultOf(reply, origin);
        const compiled = this.current(protocol);
        if (result.kind !== 'error' || compiled.error !== undefined || !compiled.api.errorBody) return result;
        const { status, message, trace } = result;
        return csvAnswerOf({ status, body: compiled.api.errorBody(message), failure: message }, trace);
      },
    });
  }

  private keys(): JsonObject {
    const { resultType: _, ...defaults } = this.settings.defaults;
    return { ...defaults, ...this.stub.parameters };
  }

  private current(protocol: Protocol): Compiled {
    const { compiled, stub } = this;
    const { model } = this.engine;
    const { defaults } = this.settings;
    const file = typeof stub.parameters.schema === 'string' ? stub.files.get(stub.parameters.schema) : undefined;
    if (compiled?.model === model && compiled.defaults === defaults && compiled.file === file) return compiled;
    let outcome = this.compile(protocol, file);
    if (outcome.error !== undefined && this.schema !== undefined) {
      const earlier = this.compile(protocol, { text: this.schema });
      if (earlier.error === undefined)
        outcome = { ...earlier, fileError: `${outcome.error} Its last good version stays in service.` };
    }
    this.compiled = { model, defaults, file, ...outcome };
    return this.compiled;
  }

  private compile(protocol: Protocol, file: StubFile | undefined): Outcome {
    const { model, limits, database: catalog } = this.engine;
    const { origin, route } = this.stub;
    const error = this.problems.find(({ severity }) => severity === 'error')?.message;
    if (error !== undefined) return { error };
    try {
      if (file?.fault !== undefined) throw new MockError(`schema: ${file.fault}`);
      const api = protocol.compileApi(this.keys(), { model, limits, route, catalog, schema: file?.text });
      this.schema = file?.text;
      return { api };
    } catch (fault) {
      return { error: errorAt(origin, fault).message };
    }
  }
}

function placeholdersIn(value: JsonValue | undefined): string[] {
  if (typeof value !== 'string')
    return Array.isArray(value) || isJsonObject(value) ? Object.values(value).flatMap(placeholdersIn) : [];
  try {
    return parseTemplate(value).placeholders.map(({ kind, reference }) =>
      kind === 'body' ? `@{${reference}}` : reference,
    );
  } catch {
    // Compiling the stub names the fault.
    return [];
  }
}
