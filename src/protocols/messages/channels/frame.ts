import type { Body } from '../message.js';

const [TEXT, BINARY] = [0x81, 0x82];
const LENGTH_IN_2_BYTES = 126;

/** Up to this, copying a body costs less than the two writes that `ws` makes of a frame. */
const LONGEST_COPIED = 0xffff;

/** A whole message as a server sends it (RFC 6455, 5.2), in one piece. Undefined for a long one. */
export function shortFrame(body: Body): Buffer | undefined {
  const isText = typeof body === 'string';
  const length = isText ? Buffer.byteLength(body) : body.length;
  if (length > LONGEST_COPIED) return undefined;
  const start = length < LENGTH_IN_2_BYTES ? 2 : 4;
  const frame = Buffer.allocUnsafe(start + length);
  frame[0] = isText ? TEXT : BINARY;
  frame[1] = Math.min(length, LENGTH_IN_2_BYTES);
  if (start > 2) frame.writeUInt16BE(length, 2);
  if (isText) frame.write(body, start);
  else body.copy(frame, start);
  return frame;
}
