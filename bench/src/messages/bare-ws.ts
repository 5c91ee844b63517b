// The least that a server on `ws` can do: it echoes, greets /live, and sends a new price to everyone on a POST.
import http from 'node:http';
import { WebSocketServer } from 'ws';
import { HOST } from '../load.js';

let prices = '[{"id":1,"price":0}]';

const server = http.createServer((request, response) => {
  response.end('{}');
  if (request.method !== 'POST') return;
  prices = `[{"id":1,"price":${request.url?.split('=')[1]}}]`;
  for (const client of webSockets.clients) client.send(prices);
});
const webSockets = new WebSocketServer({ server }).on('connection', (client, { url }) => {
  client.on('message', (data, binary) => client.send(data, { binary })).on('error', () => client.terminate());
  if (url?.startsWith('/live')) client.send(prices);
});
server.listen(Number(process.argv[2]), HOST);
