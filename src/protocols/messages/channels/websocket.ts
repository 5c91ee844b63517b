import type { IncomingMessage } from 'node:http';
import { type RawData, type WebSocket, WebSocketServer } from 'ws';
import { codeOf } from '../../../base/errors/mock-error.js';
import { type HeaderList, headerPairs, headerValue, withoutHeaders } from '../../../base/http/header-list.js';
import type { Upgrade } from '../../../base/http/upgrade.js';
import type { Body } from '../message.js';
import type { Transport } from './channel.js';
import type { Conversation } from './conversations.js';

const [TEXT, BINARY] = [0x81, 0x82];
const LENGTH_IN_2_BYTES = 126;

/** Up to this, copying a body costs less than the two writes that `ws` makes of a frame. */
const LONGEST_COPIED = 0xffff;

/** A whole message as a server sends it (RFC 6455, 5.2), in one piece. Undefined for a long one. */
function shortFrame(body: Body): Buffer | undefined {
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

/** TCP's probes find a client that has vanished, and unlike pings they are not seen by one that has not. */
const PROBE_AFTER_MS = 30_000;
/** How long a client has to answer our closing frame. */
const CLOSE_TIMEOUT_MS = 5000;
const OWN_HEADERS = [
  'connection',
  'upgrade',
  'content-length',
  'content-type',
  'sec-websocket-accept',
  'sec-websocket-protocol',
  'sec-websocket-extensions',
];

function transportOf(webSocket: WebSocket, { socket }: Upgrade): Transport {
  let isCorked = false;
  const uncork = (): void => {
    if (!isCorked) return;
    isCorked = false;
    socket.uncork();
  };
  const cork = (): void => {
    if (!isCorked) socket.cork();
    isCorked = true;
  };
  // These two listeners run before and after that of `ws`, so the answers to one packet's messages leave in one packet.
  socket.prependListener('data', cork).on('data', uncork);
  return {
    type: 'websocket',
    backlog: () => webSocket.bufferedAmount,
    write({ body }): boolean {
      if (!isCorked) {
        cork();
        process.nextTick(uncork);
      }
      const frame = webSocket.readyState === webSocket.OPEN ? shortFrame(body) : undefined;
      if (frame) socket.write(frame);
      else webSocket.send(body);
      return !socket.writableNeedDrain;
    },
    close(code, reason): void {
      webSocket.close(code, reason);
      uncork();
    },
    destroy: () => webSocket.terminate(),
    readOn(): void {
      if (webSocket.isPaused) webSocket.resume();
    },
  };
}

/** Completes WebSocket handshakes, with `ws`. */
export class WebSockets {
  private readonly server: WebSocketServer;
  private readonly stubHeaders = new WeakMap<IncomingMessage, HeaderList>();

  constructor(private readonly maxBodySize: number) {
    const options = {
      noServer: true,
      clientTracking: false,
      // To `ws`, 0 is no limit, and it keeps the number in 32 bits.
      maxPayload: Math.min(Math.max(maxBodySize, 1), 2 ** 31 - 1),
      closeTimeout: CLOSE_TIMEOUT_MS,
      handleProtocols: (offered: Set<string>, incoming: IncomingMessage): string | false => {
        const named = headerValue(this.stubHeaders.get(incoming) ?? [], 'sec-websocket-protocol') ?? '';
        return offered.has(named) ? named : ([...offered][0] ?? false);
      },
    };
    this.server = new WebSocketServer(options).on('headers', (lines, incoming) => {
      for (const [name, value] of headerPairs(withoutHeaders(this.stubHeaders.get(incoming) ?? [], OWN_HEADERS)))
        lines.push(`${name}: ${value}`);
    });
  }

  /** `headers` join the 101. A faulty handshake gets a 400, and `begin` is not called. */
  accept(upgrade: Upgrade, headers: HeaderList, begin: (transport: Transport) => Conversation): void {
    const { incoming, socket, head } = upgrade;
    if (headers.length > 0) this.stubHeaders.set(incoming, headers);
    this.server.handleUpgrade(incoming, socket, head, (webSocket) => {
      const { channel, receive, refuse } = begin(transportOf(webSocket, upgrade));
      socket.setKeepAlive(true, PROBE_AFTER_MS).on('drain', () => channel.resume());
      webSocket.on('message', (data: RawData, isBinary: boolean) => {
        if (!receive(isBinary ? (data as Buffer) : data.toString())) webSocket.pause();
      });
      // A client that pings and never reads builds up a backlog of pongs.
      webSocket.on('ping', () => channel.keepsUp());
      webSocket.on('close', () => channel.ended());
      webSocket.on('error', (error) => {
        const isTooLarge = codeOf(error) === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH';
        refuse(
          isTooLarge
            ? `a message is over ${this.maxBodySize} bytes. Raise --max-body-size to allow it.`
            : `${error.message}.`,
        );
        channel.ended();
      });
    });
  }
}
