import fs from 'node:fs';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { stringifyJson } from '../../../base/formats/json/json.js';
import { startListening } from '../../../server/listening.js';
import type { Description } from '../../description.js';
import { openFolder } from '../../folder.js';
import { writeFolder } from '../../writer/write-folder.js';
import { type Body, bodyOfBytes, type Exchange } from './exchange.js';

export type Answer = Pick<Exchange, 'status' | 'headers' | 'answer'>;

/** A mock of our own, in this process. */
export interface Mock {
  readonly origin: string;
  /** Undefined if the request cannot be sent, or gets no answer. */
  send(request: Pick<Exchange, 'method' | 'url' | 'sent' | 'sentType'>): Promise<Answer | undefined>;
}

const HOST = '127.0.0.1';

function bytesOf({ json, text = '', base64 }: Body): Buffer {
  return base64 === undefined
    ? Buffer.from(json === undefined ? text : stringifyJson(json))
    : Buffer.from(base64, 'base64');
}

/** A recorded URL is only ever the path of a request to this port, and no redirect is followed. */
function sender(port: number, agent: http.Agent): Mock['send'] {
  return async ({ method, url, sent, sentType }) => {
    const body = bytesOf(sent);
    const type = sentType ?? (sent.json === undefined ? undefined : 'application/json');
    const headers = { 'Content-Length': body.length, ...(type && /^[ -~]+$/.test(type) && { 'Content-Type': type }) };
    try {
      const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
        http.request({ host: HOST, port, agent, method, path: url, headers }, resolve).on('error', reject).end(body);
      });
      return {
        status: response.statusCode ?? 0,
        headers: Object.entries(response.headers).map(([name, value]) => [name, String(value)]),
        answer: bodyOfBytes(await buffer(response)),
      };
    } catch {
      return undefined;
    }
  };
}

/** Serves the description from a temporary folder while `use` runs. */
export async function withMock<Result>(
  description: Description,
  use: (mock: Mock) => Promise<Result>,
): Promise<Result> {
  const rootDir = fs.mkdtempSync(path.join(os.tmpdir(), 'csvmock-replay-'));
  const agent = new http.Agent({ keepAlive: true });
  try {
    await writeFolder(await openFolder(rootDir), description);
    const server = await startListening({
      rootDir,
      bindAddress: HOST,
      watch: false,
      cache: false,
      requestJournal: false,
    });
    try {
      return await use({ origin: server.url, send: sender(server.port, agent) });
    } finally {
      agent.destroy();
      await server.close();
    }
  } finally {
    fs.rmSync(rootDir, { recursive: true, force: true });
  }
}
