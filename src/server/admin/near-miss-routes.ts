import { setImmediate } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject } from '../../base/formats/json/json.js';
import { definedHeaders } from '../../base/http/header-list.js';
import { withOffload } from '../../base/workers/offload.js';
import { DEFAULT_SANDBOX } from '../../sandbox/backend.js';
import { shortfallOf } from '../../sandbox/limits.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { requestJson } from '../../stubs/event-json.js';
import {
  closest,
  closestStubs,
  type Difference,
  patternDifferences,
  stubDifferences,
} from '../../stubs/matching/near-misses.js';
import { searchPattern } from '../../stubs/matching/search-pattern.js';
import { MockRequest, type ReceivedRequest } from '../../stubs/mock-request.js';
import type { Stub } from '../../stubs/stub.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf } from './request-json.js';

/** The request that a "logged request" describes. */
function describedRequest(json: JsonObject): ReceivedRequest {
  const { url, absoluteUrl, method = 'GET', body, bodyAsBase64, clientIp } = json;
  if (typeof url !== 'string') throw new MockError('url: must be text.', 422);
  const address = new URL(URL.canParse(String(absoluteUrl)) ? String(absoluteUrl) : 'http://localhost');
  const headers = definedHeaders(isJsonObject(json.headers) ? json.headers : {});
  const cookies =
    headers.some(([name]) => /^cookie$/i.test(name)) || !isJsonObject(json.cookies) ? [] : definedHeaders(json.cookies);
  return {
    method: String(method),
    url,
    headers: [...headers.flat(), ...cookies.flatMap(([name, value]) => ['Cookie', `${name}=${value}`])],
    body: typeof bodyAsBase64 === 'string' ? Buffer.from(bodyAsBase64, 'base64') : Buffer.from(String(body ?? '')),
    connection: {
      scheme: address.protocol.slice(0, -1),
      authority: address.host,
      clientIp: String(clientIp ?? ''),
      prefix: '',
      sandbox: DEFAULT_SANDBOX,
    },
    time: Date.now(),
    id: undefined,
  };
}

/** WireMock's Java client cannot read an item of `diffDescriptions`, nor a key of our own. A sub-event may hold anything. */
function matchResult(distance: number, differences: readonly Difference[]): object {
  const subEvents = differences.map(({ part, expected, actual }) => ({
    type: 'DIFFERENCE',
    timeOffsetNanos: 0,
    data: { expected, actual, errorMessage: `${part} does not match` },
  }));
  return { distance, diffDescriptions: [], subEvents };
}

function nearMissesOf(received: ReceivedRequest, all: readonly Stub[], sandbox: Sandbox): object[] {
  const { scenarios } = sandbox;
  const request = new MockRequest(received);
  return sandbox.atOwnTime(() =>
    closestStubs(all, scenarios, request).map(({ item, distance }) => ({
      request: requestJson(received),
      stubMapping: item.mapping,
      matchResult: matchResult(distance, stubDifferences(item, scenarios, request)),
    })),
  );
}

export function nearMissRoutes(app: FastifyInstance, { settings: { limits } }: AdminContext): void {
  app.get('/requests/unmatched/near-misses', async (request) => {
    const sandbox = await sandboxOf(request);
    const { stubs, journal } = sandbox;
    const history = await journal.read();
    const all = stubs.all();
    const nearMisses: object[] = [];
    for (const event of history.entries.filter(({ mapping }) => mapping === undefined)) {
      nearMisses.push(...(await withOffload(() => nearMissesOf(event.request, all, sandbox))));
      // Thousands of requests against thousands of stubs take a while, and other clients must not wait.
      await setImmediate();
    }
    return { nearMisses, ...shortfallOf(history) };
  });
  app.post('/near-misses/request', needs('viewer'), async (request) => {
    const sandbox = await sandboxOf(request);
    const described = describedRequest(jsonOf(request, limits));
    return { nearMisses: await withOffload(() => nearMissesOf(described, sandbox.stubs.all(), sandbox)) };
  });
  app.post('/near-misses/request-pattern', needs('viewer'), async (request) => {
    const requestPattern = jsonOf(request, limits);
    const pattern = searchPattern(requestPattern, limits);
    const sandbox = await sandboxOf(request);
    const history = await sandbox.journal.read();
    const logged = history.entries.map((event) => new MockRequest(event.request));
    const search = (): object[] =>
      closest(logged, (one) => [pattern, one]).map(({ item, distance }) => ({
        request: requestJson(item.received),
        requestPattern,
        matchResult: matchResult(distance, patternDifferences(pattern, item)),
      }));
    return { nearMisses: await withOffload(() => sandbox.atOwnTime(search)), ...shortfallOf(history) };
  });
}
