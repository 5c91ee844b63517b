import net from 'node:net';
import { HOST } from '../load.js';

/** A WebSocket for texts of up to 125 bytes, on a bare socket: the client of `ws` is no faster than its server. */
export interface Client {
  readonly socket: net.Socket;
  onText(text: string): void;
}

const [TEXT, CLOSE] = [0x81, 0x88];
const SILENCE_LIMIT_MS = 120_000;
const HANDSHAKE = [
  'Connection: Upgrade',
  'Upgrade: websocket',
  'Sec-WebSocket-Version: 13',
  `Sec-WebSocket-Key: ${Buffer.alloc(16).toString('base64')}`,
].join('\r\n');
const buffer = Buffer.allocUnsafe(65536);

function frame(kind: number, payload: Buffer): Buffer {
  const mask = [7, 11, 13, 17];
  return Buffer.from([kind, 0x80 | payload.length, ...mask, ...payload.map((byte, at) => byte ^ (mask[at % 4] ?? 0))]);
}

export const textFrame = (text: string): Buffer => frame(TEXT, Buffer.from(text));
export const CLOSING_FRAME: Buffer = frame(CLOSE, Buffer.from([0x03, 0xe8]));

/** Resolves once the server has agreed, or with `isGreeted` once its first text has come. A later failure ends the run. */
export function connect(port: number, url: string, isGreeted: boolean): Promise<Client> {
  return new Promise((resolve, reject) => {
    let received = '';
    let isOpen = false;
    const callback = (length: number): boolean => {
      received += buffer.toString('latin1', 0, length);
      if (!isOpen) {
        const headEnd = received.indexOf('\r\n\r\n');
        if (headEnd < 0) return true;
        if (!received.startsWith('HTTP/1.1 101')) reject(new Error(`${url} was refused: ${received}`));
        [isOpen, received] = [true, received.slice(headEnd + 4)];
        if (!isGreeted) resolve(client);
      }
      for (let end = 2 + received.charCodeAt(1); end <= received.length; end = 2 + received.charCodeAt(1)) {
        if (received.charCodeAt(0) === TEXT) client.onText(received.slice(2, end));
        received = received.slice(end);
      }
      return true;
    };
    const socket = net.connect({ host: HOST, port, noDelay: true, onread: { buffer, callback } });
    const client: Client = { socket, onText: () => resolve(client) };
    socket.setTimeout(SILENCE_LIMIT_MS, () => socket.destroy(new Error(`${url} has been silent for two minutes`)));
    socket.write(`GET ${url} HTTP/1.1\r\nHost: ${HOST}:${port}\r\n${HANDSHAKE}\r\n\r\n`);
  });
}

/** Does `work` for each number below `count`, `atOnce` at a time. */
export async function inParallel(count: number, atOnce: number, work: (at: number) => Promise<void>): Promise<void> {
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: atOnce }, worker));
}
