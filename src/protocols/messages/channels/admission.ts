import { EVENT_STREAM } from '../../../answering/responses/stream-formats.js';
import { MockError } from '../../../base/errors/mock-error.js';
import { isLoopback } from '../../../base/http/loopback.js';
import { isWebSocketRequest } from '../../../base/http/upgrade.js';
import type { Settings } from '../../../base/settings/options.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import type { Stub } from '../../../stubs/stub.js';
import type { MessageStub } from '../stubs/message-stub.js';
import type { ChannelPattern, Opening } from './channel-pattern.js';
import { fits } from './rooms.js';

export function isHandshake({ received }: MockRequest): boolean {
  return isWebSocketRequest(received.method, received.headers);
}

export function acceptsWebSocket({ mapping: { request, response } }: Stub): boolean {
  return response.openWebsocketChannel === true || (response.status === 101 && namesUpgrade(request.headers));
}

function namesUpgrade(headers: object = {}): boolean {
  return Object.keys(headers).some((name) => name.toLowerCase() === 'upgrade');
}

/** Only a stub that says so takes a WebSocket. Any other is meant for plain requests, even if it matches every URL. */
export function isForHandshakes(stub: Stub): boolean {
  const { request, response } = stub.mapping;
  return namesUpgrade(request.headers) || response.proxyBaseUrl !== undefined || acceptsWebSocket(stub);
}

/** Browsers let any page open a WebSocket to any server, and read from it. Throws a 403 for a page that may not. */
export function requireOwnOrigin(request: MockRequest, { enableStubCors }: Settings): void {
  const origin = request.header('origin')?.[0];
  if (origin === undefined || enableStubCors) return;
  const urlOf = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);
  const page = urlOf(origin);
  if (page?.host && (isLoopback(page.hostname) || page.host === urlOf(`${page.protocol}//${request.authority}`)?.host))
    return;
  throw new MockError(
    `A page from ${origin} may not open a WebSocket here. To allow it, start with --enable-stub-cors.`,
    403,
  );
}

/** The best of the message stubs that name this very request, as a trigger's channel or an action's target. */
export function stubNaming(opening: Opening, stubs: readonly MessageStub[]): MessageStub | undefined {
  const { type, request } = opening;
  // curl accepts any type, so a pattern that says `sse` is enough. With no type, the request must ask for an event
  // stream.
  const isAsked = (): boolean =>
    request.header('accept')?.some((value) => value.toLowerCase().includes(EVENT_STREAM)) ?? false;
  const names = (pattern: ChannelPattern | undefined): boolean =>
    pattern?.definition.initiatingRequestPattern !== undefined &&
    (type === 'websocket' || pattern.definition.type === 'sse' || isAsked()) &&
    fits(pattern, opening);
  return stubs.find(({ trigger, actions }) => {
    // An event stream carries nothing from the client.
    const isHeard = type === 'websocket' || trigger.type !== 'message';
    return (isHeard && names(trigger.channel)) || actions.some(({ target }) => names(target));
  });
}
