import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../base/errors/mock-error.js';
import { atTime } from '../../base/formats/dates/present.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { headerValue, replaceHeaders } from '../../base/http/header-list.js';
import { bodyBytes } from '../../base/http/reply.js';
import { LONGEST_DELAY_MS } from '../../base/http/timers.js';
import type { Settings } from '../../base/settings/options.js';
import { withOffload } from '../../base/workers/offload.js';
import { DEFAULT_SANDBOX } from '../../sandbox/backend.js';
import { sampleDelay } from '../../stubs/delays.js';
import type { StubMapping, WebhookDefinition } from '../../stubs/mapping.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import type { AnsweredRequest, Stub } from '../../stubs/stub.js';
import type { HttpClient } from '../outgoing/http-client.js';
import { httpUrl, type OutgoingRequest, urlCredentials } from '../outgoing/outgoing-request.js';
import type { ModelMaker } from './response-parts.js';
import { inlineBody } from './response-parts.js';
import type { StubTemplates } from './stub-templates.js';

interface Sender {
  readonly client: HttpClient;
  readonly settings: Settings;
}

/** Webhooks that may wait or be under way at one time, for each stub. Each holds its request's body. */
const MAX_PENDING = 10_000;

/** The sandbox's name goes with the call, so that a call back to this server lands in the same sandbox. */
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
): (answered: AnsweredRequest) => Promise<void> {
  const definition = parameters as unknown as WebhookDefinition;
  const renderMethod = templates.text('method', definition.method ?? 'GET');
  const renderUrl = templates.text('url', definition.url);
  const renderHeaders = templates.headers('headers', definition.headers);
  const renderBody = inlineBody('parameters', definition, templates);
  const callFor = (request: MockRequest): OutgoingRequest => {
    const { request: originalRequest, ...rest } = modelOf(request);
    const model = { ...rest, originalRequest, parameters };
    const server = httpUrl(renderUrl(model));
    return {
      method: renderMethod(model),
      server,
      path: server.pathname + server.search,
      headers: withSandbox(replaceHeaders(urlCredentials(server), renderHeaders(model)), request, settings),
      body: bodyBytes(renderBody?.(model) ?? ''),
      cause: request.received.headers,
    };
  };
  return async ({ request, now, isOutdated }): Promise<void> => {
    const call = await withOffload(() => atTime(now, () => callFor(request)));
    await sleep(sampleDelay(definition.delay), undefined, { signal: client.signal });
    // It would change the next test's rows, or show in its journal.
    if (await isOutdated()) return;
    const { message } = await client.send(call);
    if (settings.verbose)
      settings.log.info(`webhook ${call.method} ${call.server.origin}${call.path} -> ${message.statusCode}`);
    // Nobody reads the answer, but hanging up at once could stop the work behind it.
    const timer = setTimeout(() => message.destroy(), Math.min(settings.proxyTimeout, LONGEST_DELAY_MS));
    await finished(message.resume())
      .catch((error: unknown) => Promise.reject(client.failure(call, error)))
      .finally(() => clearTimeout(timer));
  };
}

/** Starts a stub's webhooks. One that fails is a warning in the log. */
export function compileWebhooks(
  { serveEventListeners = [], postServeActions = [] }: StubMapping,
  origin: string,
  templates: StubTemplates,
  modelOf: ModelMaker,
  sender: Sender,
): Stub['afterReply'] {
  const webhooks = [...serveEventListeners, ...postServeActions]
    .filter(({ name }) => name === 'webhook')
    .map(({ parameters = {} }) => compileWebhook(parameters, templates, modelOf, sender));
  if (webhooks.length === 0) return undefined;
  const warn = (error: unknown): void => {
    if (!sender.client.signal.aborted)
      sender.settings.log.problem({ severity: 'warning', message: `${origin}: webhook: ${messageOf(error)}` });
  };
  let pending = 0;
  return (answered): void => {
    for (const send of webhooks) {
      const sending =
        pending++ < MAX_PENDING ? send(answered) : Promise.reject(`not sent, because ${MAX_PENDING} are waiting.`);
      sending.catch(warn).finally(() => pending--);
    }
  };
}
