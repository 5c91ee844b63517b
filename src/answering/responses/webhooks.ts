import { setTimeout as sleep } from 'node:timers/promises';
import type { JsonObject } from '../../formats/json/json.js';
import { headerValue } from '../../http/header-list.js';
import { bodyBytes } from '../../http/reply.js';
import { type HttpClient, httpUrl } from '../../outgoing/http-client.js';
import { messageOf } from '../../problems/mock-error.js';
import { DEFAULT_SANDBOX } from '../../sandbox/home.js';
import type { Settings } from '../../settings/options.js';
import { sampleDelay } from '../../stubs/delays.js';
import type { StubMapping, WebhookDefinition } from '../../stubs/mapping.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import { inlineBody } from './response-body.js';
import type { ModelMaker } from './response-parts.js';
import type { StubTemplates } from './stub-templates.js';

interface Sender {
  readonly client: HttpClient;
  readonly settings: Settings;
}

/** Webhooks that may wait or be under way at one time, for each stub. Each holds its request's body. */
const MAX_PENDING = 10_000;

/** Whoever is called, this server included, can then stay in the sandbox of the request that set it off. */
function withSandbox(headers: string[], { received }: MockRequest, { sandboxHeader }: Settings): string[] {
  const { sandbox } = received.connection;
  const isNamed = sandbox === DEFAULT_SANDBOX || headerValue(headers, sandboxHeader.toLowerCase()) !== undefined;
  return isNamed ? headers : [...headers, sandboxHeader, sandbox];
}

function compileWebhook(
  parameters: JsonObject,
  templates: StubTemplates,
  modelOf: ModelMaker,
  { client, settings }: Sender,
): (request: MockRequest) => Promise<void> {
  const definition = parameters as unknown as WebhookDefinition;
  const renderMethod = templates.text('method', definition.method ?? 'GET');
  const renderUrl = templates.text('url', definition.url);
  const renderHeaders = templates.headers('headers', definition.headers);
  const renderBody = inlineBody('parameters', definition, templates);
  return async (request): Promise<void> => {
    const { request: originalRequest, maxDepth } = modelOf(request);
    const model = { originalRequest, parameters, maxDepth };
    const [method, server] = [renderMethod(model), httpUrl(renderUrl(model))];
    const content = {
      headers: withSandbox(renderHeaders(model), request, settings),
      body: bodyBytes(renderBody?.(model) ?? ''),
    };
    await sleep(sampleDelay(definition.delay), undefined, { signal: client.signal });
    const path = server.pathname + server.search;
    const { status } = await client.send({ method, server, path, ...content, cause: request.received.headers });
    if (settings.verbose) settings.log.info(`webhook ${method} ${server.origin}${path} -> ${status}`);
  };
}

/** Starts a stub's webhooks. One that fails is a warning in the log. */
export function compileWebhooks(
  { serveEventListeners = [], postServeActions = [] }: StubMapping,
  origin: string,
  templates: StubTemplates,
  modelOf: ModelMaker,
  sender: Sender,
): ((request: MockRequest) => void) | undefined {
  const webhooks = [...serveEventListeners, ...postServeActions]
    .filter(({ name }) => name === 'webhook')
    .map(({ parameters = {} }) => compileWebhook(parameters, templates, modelOf, sender));
  if (webhooks.length === 0) return undefined;
  const warn = (error: unknown): void => {
    if (!sender.client.signal.aborted)
      sender.settings.log.problem({ severity: 'warning', message: `${origin}: webhook: ${messageOf(error)}` });
  };
  let pending = 0;
  return (request): void => {
    for (const send of webhooks) {
      const sending =
        pending++ < MAX_PENDING ? send(request) : Promise.reject(`not sent, because ${MAX_PENDING} are waiting.`);
      sending.catch(warn).finally(() => pending--);
    }
  };
}
