import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { serveFolder } from '../../support/server.js';

export const PRICES = 'symbol,price\nACME,10\nBOLT,2.5\n';

export const eventually = (read) => expect.poll(read, { timeout: 15_000, interval: 10 });

/** `take(n)` waits for the next n items. Whether one too many came shows in the next `take`. */
function inbox() {
  const items = [];
  const take = async (count = 1) => {
    await eventually(() => items.length).toBeGreaterThanOrEqual(count);
    return items.splice(0, count);
  };
  return { items, take, json: async (count) => (await take(count)).map((text) => JSON.parse(text)) };
}

/** An open WebSocket. A refusal rejects with `401 body`. */
export async function connect(baseUrl, path, { protocols = [], ...options } = {}) {
  const socket = new WebSocket(baseUrl.replace(/^http/, 'ws') + path, protocols, options);
  onTestFinished(() => socket.terminate());
  const box = inbox();
  socket.on('message', (data, isBinary) => box.items.push(isBinary ? data : data.toString()));
  const closed = new Promise((resolve) => socket.on('close', (code, reason) => resolve([code, reason.toString()])));
  const upgraded = new Promise((resolve) => socket.on('upgrade', resolve));
  await new Promise((resolve, reject) => {
    socket.on('open', resolve).on('error', reject);
    socket.on('unexpected-response', async (_request, response) =>
      reject(new Error(`${response.statusCode} ${Buffer.concat(await response.toArray())}`)),
    );
  });
  const send = (message) =>
    socket.send(typeof message === 'string' || Buffer.isBuffer(message) ? message : JSON.stringify(message));
  const ask = async (message) => {
    send(message);
    return (await box.take())[0];
  };
  return { ...box, socket, closed, response: await upgraded, send, ask };
}

/** An open event stream. Its items are the events as they were written, without their blank line. */
export async function listen(baseUrl, path, headers = { Accept: 'text/event-stream' }) {
  const request = http.get(baseUrl + path, { headers, agent: false }).on('error', () => {});
  onTestFinished(() => void request.destroy());
  const [response] = await once(request, 'response');
  const box = inbox();
  let rest = '';
  response
    .on('error', () => {})
    .setEncoding('utf8')
    .on('data', (text) => {
      const events = (rest + text).split('\n\n');
      rest = events.pop();
      for (const event of events) box.items.push(event);
    });
  const closed = new Promise((resolve) => response.on('close', () => resolve(response.complete)));
  return { ...box, request, response, closed };
}

/** Serves the stubs from `message-mappings/stubs.json`, beside a table of prices and any other files. */
export async function serveMessages(messageMappings, files = {}, options = {}) {
  const stubs = messageMappings.length > 0 ? { 'message-mappings/stubs.json': { messageMappings } } : {};
  const mock = await serveFolder({ 'db/prices.csv': PRICES, ...stubs, ...files }, options);
  return {
    ...mock,
    connect: (path, more) => connect(mock.url, path, more),
    listen: (path, headers) => listen(mock.url, path, headers),
    channelCount: async () => (await mock.admin('GET', '/channels')).json.meta.total,
  };
}

export const at = (urlPathTemplate, type) => ({ type, initiatingRequestPattern: { urlPathTemplate } });
export const to = (urlPathTemplate) => ({
  channelTarget: { type: 'request-initiated', requestPattern: { urlPathTemplate } },
});
export const say = (data, more = {}) => ({ type: 'send', message: { body: { data } }, ...more });

export function select(parameters, more = {}) {
  const transformerParameters = typeof parameters === 'string' ? { query: parameters } : parameters;
  return { type: 'send', transformers: ['csv'], transformerParameters, ...more };
}

export const onMessage = (body, ...actions) => ({ trigger: { type: 'message', message: body && { body } }, actions });
export const onOpen = (path, ...actions) => ({ trigger: { type: 'open', channel: at(path) }, actions });
export const onChange = (table, path, ...actions) => ({
  trigger: { type: 'change', table, channel: at(path) },
  actions,
});
export const liveView = (path, action) => [onOpen(path, action), onChange('prices', path, action)];

export const ECHO = { ...onMessage(undefined, say('{{message.body}}')), priority: 9 };
