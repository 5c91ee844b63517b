import net from 'node:net';
import { HOST } from './load.js';
import { STATIC_BODY } from './shop.js';

// Answers whatever arrives without reading it. Its rate is the most that this machine and load generator can show.

const body = JSON.stringify(STATIC_BODY);
const response = Buffer.from(`HTTP/1.1 200 OK\r\nContent-Length: ${body.length}\r\n\r\n${body}`);

net
  .createServer({ noDelay: true }, (socket) => socket.on('error', () => {}).on('data', () => socket.write(response)))
  .listen(Number(process.argv[2]), HOST);
