import type { JsonObject, JsonValue } from '../base/formats/json/json.js';

/** WireMock's stub format, as the schema admits it. */
export interface StubMapping {
  readonly id: string;
  readonly uuid: string;
  readonly name?: string;
  readonly request: RequestDefinition;
  readonly response: ResponseDefinition;
  readonly priority?: number;
  readonly persistent?: boolean;
  readonly scenarioName?: string;
  readonly requiredScenarioState?: string;
  readonly newScenarioState?: string;
  readonly serveEventListeners?: readonly Listener[];
  readonly postServeActions?: readonly Listener[];
  readonly metadata?: JsonObject;
}

export type NamedPatterns = Readonly<Record<string, JsonObject>>;

export interface RequestDefinition {
  readonly method?: string;
  readonly url?: string;
  readonly urlPattern?: string;
  readonly urlPath?: string;
  readonly urlPathPattern?: string;
  readonly urlPathTemplate?: string;
  readonly scheme?: string;
  readonly host?: JsonObject;
  readonly port?: number;
  readonly clientIp?: JsonObject;
  readonly pathParameters?: NamedPatterns;
  readonly queryParameters?: NamedPatterns;
  readonly formParameters?: NamedPatterns;
  readonly headers?: NamedPatterns;
  readonly cookies?: NamedPatterns;
  readonly basicAuthCredentials?: { readonly username: string; readonly password: string };
  readonly bodyPatterns?: readonly JsonObject[];
  readonly multipartPatterns?: readonly MultipartDefinition[];
  readonly customMatcher?: { readonly name?: string };
}

export interface MultipartDefinition {
  readonly name?: string;
  readonly fileName?: string;
  readonly matchingType?: 'ANY' | 'ALL';
  readonly headers?: NamedPatterns;
  readonly bodyPatterns?: readonly JsonObject[];
}

export type HeaderDefinitions = Readonly<Record<string, JsonValue>>;

export type Fault =
  'EMPTY_RESPONSE' | 'MALFORMED_RESPONSE_CHUNK' | 'RANDOM_DATA_THEN_CLOSE' | 'CONNECTION_RESET_BY_PEER';

export type DelayDistribution =
  | { readonly type: 'fixed'; readonly milliseconds: number }
  | { readonly type: 'uniform'; readonly lower: number; readonly upper: number }
  | { readonly type: 'lognormal'; readonly median: number; readonly sigma: number; readonly maxValue?: number };

export interface Dribble {
  readonly numberOfChunks: number;
  readonly totalDuration: number;
}

export interface ResponseDefinition {
  readonly status: number;
  readonly statusMessage?: string;
  readonly headers?: HeaderDefinitions;
  readonly body?: string;
  readonly jsonBody?: JsonValue;
  readonly base64Body?: string;
  readonly bodyFileName?: string;
  readonly fault?: Fault;
  readonly fixedDelayMilliseconds?: number;
  readonly delayDistribution?: DelayDistribution;
  readonly chunkedDribbleDelay?: Dribble;
  readonly openSseChannel?: boolean;
  readonly openWebsocketChannel?: boolean;
  readonly proxyBaseUrl?: string;
  readonly proxyUrlPrefixToRemove?: string;
  readonly additionalProxyRequestHeaders?: HeaderDefinitions;
  readonly removeProxyRequestHeaders?: readonly string[];
  readonly transformers?: readonly string[];
  readonly transformerParameters?: JsonObject;
}

export interface Listener {
  readonly name: string;
  readonly parameters?: JsonObject;
}

export interface WebhookDefinition {
  readonly method?: string;
  readonly url: string;
  readonly headers?: HeaderDefinitions;
  readonly body?: string;
  readonly jsonBody?: JsonValue;
  readonly base64Body?: string;
  readonly delay?: DelayDistribution;
}

export const URL_KEYS = ['url', 'urlPattern', 'urlPath', 'urlPathPattern', 'urlPathTemplate'] as const;

export const CSV_TRANSFORMERS: readonly string[] = ['csv', 'wiremock-csv'];
export const TEMPLATE_TRANSFORMER = 'response-template';

export function usesCsv(response: ResponseDefinition): boolean {
  return response.transformers?.some((name) => CSV_TRANSFORMERS.includes(name)) ?? false;
}

/** The method and URL that a pattern asks for: `GET /orders/{id}`. */
export function endpointOf(request: RequestDefinition): string {
  const key = URL_KEYS.find((name) => request[name] !== undefined);
  return `${request.method ?? 'ANY'} ${key ? request[key] : '(any URL)'}`;
}
