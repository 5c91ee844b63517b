import http from 'node:http';
import https from 'node:https';
import { onTestFinished } from 'vitest';
import { startServer } from '../../src/index.js';
import { makeFolder, writeFiles } from './folder.js';

/** Sends exactly what it is given, where `fetch` would tidy the path and the headers. An object body goes as JSON. */
export function send(baseUrl, path, { method, headers = {}, body = undefined, ...rest } = {}) {
  const payload = body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  const length =
    payload === undefined || headers['Transfer-Encoding'] ? {} : { 'Content-Length': Buffer.byteLength(payload) };
  const options = {
    path,
    method: method ?? (payload === undefined ? 'GET' : 'POST'),
    headers: { ...length, ...headers },
    agent: false,
    ...rest,
  };
  return new Promise((resolve, reject) => {
    const request = (baseUrl.startsWith('https') ? https : http).request(baseUrl, options, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
      response.on('end', () => {
        const bytes = Buffer.concat(chunks);
        const { statusCode: status, statusMessage, headers: received } = response;
        const text = bytes.toString();
        const answer = { status, statusMessage, headers: received, bytes, text, chunks: chunks.length };
        resolve(Object.defineProperty(answer, 'json', { get: () => JSON.parse(text) }));
      });
    });
    request.on('error', reject).end(payload);
  });
}

/**
 * Serves a temporary folder until the test ends. `files` is as for `writeFiles`, and `options` as for `startServer`,
 * except that nothing is watched unless `watch` says so.
 */
export async function serveFolder(files = {}, options = {}) {
  const root = makeFolder(files);
  const logged = [];
  const log = {
    info: (text) => logged.push(text),
    problem: ({ severity, message }) => logged.push(`${severity}: ${message}`),
  };
  const server = await startServer({ rootDir: root, watch: false, log, ...options });
  onTestFinished(() => server.close());
  const request = (path, init) => send(server.url, path, init);
  return {
    ...server,
    root,
    logged,
    request,
    text: async (path, init) => (await request(path, init)).text,
    status: async (path, init) => (await request(path, init)).status,
    admin: (method, path, body) => request(`/__admin${path}`, { method, body }),
    write: (changes) => writeFiles(root, changes),
  };
}

/** Serves the mappings from `mappings/stubs.json`, beside any other files. */
export function serveStubs(mappings, options = {}, files = {}) {
  return serveFolder({ 'mappings/stubs.json': { mappings }, ...files }, options);
}

/** A stub that answers `body` at a path. */
export function stub(urlPath, body = urlPath, more = {}) {
  return { request: { urlPath }, response: { body }, ...more };
}

/** A stub that answers from SQL. */
export function csvStub(urlPathTemplate, transformerParameters, response = {}, more = {}) {
  return {
    request: { urlPathTemplate },
    response: { transformers: ['csv'], transformerParameters, ...response },
    ...more,
  };
}
