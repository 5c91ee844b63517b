import { randomUUID } from 'node:crypto';
import { MockError, messageOf } from '../base/errors/mock-error.js';
import { isError, type Problem } from '../base/errors/problem.js';
import { isJsonObject, type JsonObject } from '../base/formats/json/json.js';
import type { Settings } from '../base/settings/options.js';
import type { DataService } from '../data/data-service.js';
import type { BodyFiles } from '../stubs/files/body-files.js';
import { type StubMapping, TEMPLATE_TRANSFORMER, usesCsv } from '../stubs/mapping.js';
import { compileRequestPattern, type RequestPattern } from '../stubs/matching/request-pattern.js';
import { at } from '../stubs/matching/value-matchers/operator.js';
import { failedOutcome } from '../stubs/outcome.js';
import { isRefused, readMapping, UUID, unmetNeeds } from '../stubs/read-mapping.js';
import { templateRequest } from '../stubs/request-views.js';
import { stableId } from '../stubs/stable-id.js';
import type { CompiledStub, Responder, Stub, StubCompiler } from '../stubs/stub.js';
import type { HttpClient } from './outgoing/http-client.js';
import { httpUrl } from './outgoing/outgoing-request.js';
import { csvResponder } from './responses/csv-responder.js';
import { plainResponder } from './responses/plain-responder.js';
import { proxyResponder } from './responses/proxy-responder.js';
import type { ModelMaker } from './responses/response-parts.js';
import { StubTemplates } from './responses/stub-templates.js';
import { compileWebhooks } from './responses/webhooks.js';

export interface StubContext {
  readonly settings: Settings;
  readonly data: DataService;
  readonly files: BodyFiles;
  readonly client: HttpClient;
}

/** Below the default, so that any ordinary stub answers first. */
const PROXY_ALL_PRIORITY = 10;

type Behaviour = Pick<Stub, 'respond' | 'afterReply' | 'csv'> & { readonly warnings: readonly string[] };

function compileBehaviour(
  mapping: StubMapping,
  origin: string,
  pattern: RequestPattern,
  context: StubContext,
): Behaviour {
  const { settings, data, files } = context;
  const { response } = mapping;
  const { transformerParameters: parameters, transformers } = response;
  const wantsTemplates = settings.globalResponseTemplating || transformers?.includes(TEMPLATE_TRANSFORMER) || false;
  const templates = new StubTemplates(wantsTemplates && !settings.disableResponseTemplating);
  const pathTemplate = pattern.url.template;
  const modelOf: ModelMaker = (request) => ({
    request: templateRequest(request, pathTemplate),
    parameters,
    maxDepth: settings.maxDepth,
    permittedSystemKeys: settings.permittedSystemKeys,
  });
  const route = {
    pathNames: pathTemplate?.names ?? [],
    template: mapping.request.urlPathTemplate,
    status: response.status,
  };
  const csv = usesCsv(response) ? data.endpoint(parameters ?? {}, origin, route) : undefined;
  let respond: Responder;
  if (csv)
    respond = csvResponder({ mapping, origin, endpoint: csv, pathTemplate, settings }, templates, modelOf, files);
  else if (response.proxyBaseUrl !== undefined) respond = proxyResponder(mapping, templates, modelOf, context);
  else respond = plainResponder(mapping, templates, modelOf, files);
  const webhookTemplates = new StubTemplates(true);
  const afterReply = at('webhook', () => compileWebhooks(mapping, origin, webhookTemplates, modelOf, context));
  const warnings = [
    ...unmetNeeds(mapping),
    ...templates.warnings,
    ...webhookTemplates.warnings.map((text) => `webhook: ${text}`),
  ];
  return { respond, afterReply, csv, warnings };
}

/** A mapping that answers 500 for a broken one. It keeps the valid keys that decide when that one is chosen. */
function standIn(mapping: StubMapping, faults: readonly Problem[]): StubMapping {
  const broken = faults.filter(isError).map(({ message }) => /^\w+/.exec(message)?.[0]);
  const sound = Object.fromEntries(Object.entries(mapping).filter(([key]) => !broken.includes(key)));
  const id = UUID.test(String(mapping.id)) ? mapping.id : randomUUID();
  return { ...sound, id, uuid: id, request: mapping.request, response: { status: 500 } };
}

function compileStub(json: JsonObject, origin: string, context: StubContext, fallbackId?: string): CompiledStub {
  const { mapping, faults: shapeFaults } = readMapping(json, fallbackId);
  const faults = [...shapeFaults];
  let pattern: RequestPattern | undefined;
  let behaviour: Behaviour | undefined;
  try {
    const hasRequest =
      isJsonObject(mapping.request) && !faults.some((fault) => isError(fault) && fault.message.startsWith('request'));
    if (hasRequest) pattern = compileRequestPattern(mapping.request, context.settings.limits);
    if (pattern && !faults.some(isError)) behaviour = compileBehaviour(mapping, origin, pattern, context);
  } catch (error) {
    faults.push({ severity: 'error', message: `${pattern ? '' : 'request.'}${messageOf(error)}` });
  }
  const warnings = (behaviour?.warnings ?? []).map((message): Problem => ({ severity: 'warning', message }));
  const csvProblems = behaviour?.csv?.problems ?? [];
  const problems = [
    ...[...faults, ...warnings].map((one) => ({ ...one, message: `${origin}: ${one.message}` })),
    ...csvProblems,
  ];
  const refusals = [
    ...faults.filter(isRefused).map(({ message }) => message),
    ...csvProblems
      .filter(isError)
      .map(({ message }) => message.replace(`${origin}: `, 'response.transformerParameters: ')),
  ];
  if (!pattern) return { stub: undefined, problems, refusals };
  if (behaviour) {
    const { respond, afterReply, csv } = behaviour;
    return {
      stub: { id: mapping.id, mapping, origin, pattern, respond, afterReply, csv, problems },
      problems,
      refusals,
    };
  }
  const failure = failedOutcome(500, problems.find(isError)?.message ?? origin);
  const usable = standIn(mapping, faults);
  const stub: Stub = {
    id: usable.id,
    mapping: usable,
    origin,
    pattern,
    respond: () => failure,
    afterReply: undefined,
    csv: undefined,
    problems,
  };
  return { stub, problems, refusals };
}

export function stubCompiler(context: StubContext): StubCompiler {
  return (json, origin, fallbackId) => compileStub(json, origin, context, fallbackId);
}

/** The stubs that flags ask for. */
export function builtInStubs({ proxyAll: proxyBaseUrl }: Settings, compile: StubCompiler): Stub[] {
  if (proxyBaseUrl === undefined) return [];
  const origin = '--proxy-all';
  at(origin, () => httpUrl(proxyBaseUrl));
  const { stub, refusals } = compile(
    { priority: PROXY_ALL_PRIORITY, response: { proxyBaseUrl } },
    origin,
    stableId(origin),
  );
  if (!stub || refusals.length > 0) throw new MockError(refusals.join('\n'));
  return [stub];
}
