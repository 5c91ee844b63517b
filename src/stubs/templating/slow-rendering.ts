import { presentTime } from '../../base/formats/dates/present.js';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { canPostpone, hasResults, postpone, Reputation, recall } from '../../base/workers/offload.js';
import type { Escaping } from './escaping.js';
import type { TemplateModel } from './model.js';
import type { NamedValues, TemplateRequest } from './request-model.js';

export interface PackedRendering {
  readonly source: string;
  readonly escaping: Escaping;
  /** JSON. */
  readonly model: string;
  readonly now: number;
}

export interface Rendition {
  readonly text: string;
  /** It set variables, which stay behind in the thread. */
  readonly assigns: boolean;
}

interface PackedRequest extends Pick<TemplateRequest, 'method' | 'url' | 'baseUrl' | 'clientIp' | 'token'> {
  readonly id: string;
  readonly body: string;
  readonly bodyText: string;
  readonly pathVariables: NamedValues;
  readonly query: NamedValues;
  readonly headers: NamedValues;
  readonly cookies: NamedValues;
  readonly parts: readonly { readonly name: string; readonly headers: NamedValues; readonly body: string }[];
}

/** Moving rows to a thread costs about as much as writing each of them out once. */
const MS_PER_ROW = 0.02;

function packRequest(request: TemplateRequest): PackedRequest {
  const { method, url, baseUrl, clientIp, token } = request;
  return {
    ...{ method, url, baseUrl, clientIp, token },
    id: request.id(),
    body: request.body.toString('base64'),
    bodyText: request.bodyText(),
    pathVariables: [...request.pathVariables()],
    query: [...request.query()],
    headers: [...request.headers()],
    cookies: [...request.cookies()],
    parts: request
      .parts()
      .map(({ name, headers, body }) => ({ name, headers: [...headers], body: body.toString('base64') })),
  };
}

function unpackRequest(packed: PackedRequest): TemplateRequest {
  return {
    ...packed,
    body: Buffer.from(packed.body, 'base64'),
    id: () => packed.id,
    bodyText: () => packed.bodyText,
    pathVariables: () => packed.pathVariables,
    query: () => packed.query,
    headers: () => packed.headers,
    cookies: () => packed.cookies,
    parts: () => packed.parts.map((part) => ({ ...part, body: Buffer.from(part.body, 'base64') })),
  };
}

function packModel({ request, originalRequest, variables: _, ...plain }: TemplateModel): string {
  return stringifyJson({
    ...plain,
    request: request && packRequest(request),
    originalRequest: originalRequest && packRequest(originalRequest),
  });
}

export function unpackModel(json: string): TemplateModel {
  const { request, originalRequest, ...plain } = parseJson(json, Number.POSITIVE_INFINITY) as JsonObject;
  const unpack = (packed: unknown): TemplateRequest | undefined =>
    packed ? unpackRequest(packed as PackedRequest) : undefined;
  return { ...plain, request: unpack(request), originalRequest: unpack(originalRequest) };
}

/** Moves the renderings of one template that take too long to a side thread. */
export class SlowRenderings {
  private readonly reputation = new Reputation();

  constructor(private readonly source: string) {}

  recall(model: TemplateModel, escaping: Escaping): Rendition | undefined {
    if (!hasResults(this.source) || model.variables?.size) return undefined;
    return recall<Rendition>(this.source, escaping + packModel(model));
  }

  /** What to call now and then while rendering. One that may read an earlier template's variables stays here. */
  watch(model: TemplateModel, escaping: Escaping): () => void {
    const canMove = !model.variables?.size;
    let deadline: number | undefined;
    return (): void => {
      const rows = Array.isArray(model.data) ? model.data.length : 0;
      deadline ??= performance.now() + this.reputation.allowedMs + rows * MS_PER_ROW;
      if (!canMove || performance.now() < deadline || !canPostpone()) return;
      this.reputation.wasSlow();
      const input: PackedRendering = { source: this.source, escaping, model: packModel(model), now: presentTime() };
      postpone(this.source, escaping + input.model, {
        module: 'stubs/templating/template.js',
        name: 'renderPacked',
        input,
      });
    };
  }
}
