import { MockRequest, type ReceivedRequest, requestId } from '../../stubs/mock-request.js';
import type { Body } from './message.js';

/** The forms in which bytes and requests are kept in a sandbox and cross to another replica: as JSON. */
export type PackedBody = string | { readonly base64: string };

export type PackedRequest = Omit<ReceivedRequest, 'body'> & { readonly body: string };

export function packBody(body: Body): PackedBody {
  return typeof body === 'string' ? body : { base64: body.toString('base64') };
}

export function unpackBody(packed: PackedBody): Body {
  return typeof packed === 'string' ? packed : Buffer.from(packed.base64, 'base64');
}

export function packRequest({ received }: MockRequest): PackedRequest {
  return { ...received, id: requestId(received), body: received.body.toString('base64') };
}

export function unpackRequest(packed: PackedRequest): MockRequest {
  return new MockRequest({ ...packed, body: Buffer.from(packed.body, 'base64') });
}
