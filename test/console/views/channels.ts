import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { csvStub } from '../../support/server.js';
import {
  card,
  eventually,
  field,
  follow,
  inspect,
  MARKUP,
  openConsole,
  press,
  tabsOf,
  browserTest as test,
  textOf,
} from '../browser.js';

async function connect(mock, url) {
  const socket = new WebSocket(mock.url.replace('http', 'ws') + url);
  const got = [];
  socket.on('message', (data) => got.push(String(data)));
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return { socket, got };
}

test('channels show their messages, and are sent to one by one or all at once', async () => {
  const ping = { name: MARKUP, trigger: { type: 'message', message: { body: { equalTo: 'ping' } } }, actions: [] };
  const { page, mock } = await openConsole('', { 'message-mappings/ping.json': ping });
  const [first, second] = [await connect(mock, '/chat?room=1'), await connect(mock, '/chat?room=1')];
  await follow(page, 'Channels');
  for (const message of ['ping', MARKUP, Buffer.from([255, 0])]) first.socket.send(message);
  second.socket.send('{"from":"the other"}');
  await card(page, 'Messages').toContain('the other');
  await page.getByRole('link', { name: '/chat' }).first().click();
  await card(page, 'Messages').toMatch(
    /3 messages.*Base64.*\/wA=.*unmatched.*<b>bold<\/b>.*received\s+<img src=x>.*ping/s,
  );
  await field(page, 'Message').fill(`{{not a template}} ${MARKUP}`);
  await press(page, 'Send');
  await textOf(page.locator('output')).toBe('Sent to 1 channel');
  await page.reload();
  await card(page, 'Messages').toMatch(/sent\s+[\d:]+\s+\{\{not a template/);
  await inspect(page, 'channels');
  await follow(page, 'All channels');
  await textOf(page.locator('h1')).toBe('All channels');
  await field(page, 'Message').fill('to all');
  await press(page, 'Send');
  await eventually(() => [first.got, second.got]).toEqual([[`{{not a template}} ${MARKUP}`, 'to all'], ['to all']]);
  await page.getByRole('link', { name: '/chat' }).first().click();
  await press(page, 'Close');
  await press(page, 'Close this channel?');
  await textOf(page.locator('.heading')).toContain('closed');
  await eventually(() => [first, second].map(({ socket }) => socket.readyState)).toEqual([
    WebSocket.CLOSED,
    WebSocket.OPEN,
  ]);
});

test("an event stream is sent to, and a folder's first channel brings the tab", async () => {
  const { page, mock } = await openConsole('stubs');
  await tabsOf(page).toContain('Stubs');
  await mock.admin('POST', '/mappings', { request: { urlPath: '/feed' }, response: { openSseChannel: true } });
  const reader = (await fetch(`${mock.url}/feed`)).body.pipeThrough(new TextDecoderStream()).getReader();
  await follow(page, 'Channels');
  await page.getByRole('link', { name: 'SSE /feed' }).click();
  await textOf(page.locator('.send-box')).toContain('To every stream at this URL');
  await field(page, 'Message').fill('news');
  await press(page, 'Send');
  let stream = '';
  while (!stream.includes('news')) stream += (await reader.read()).value;
  expect(stream).toMatch(/data: ?news/);
  await reader.cancel();
});

test('the stream of an HTTP stub is listed while it is open, and then with what it sent', async () => {
  const { page, mock } = await openConsole('stubs', {
    'db/ticks.csv': 'n,wait\n1,0\n2,600000\n',
    'mappings/ticks.json': csvStub('/ticks', {
      query: 'SELECT * FROM ticks',
      stream: { format: 'ndjson', delay: 'wait' },
    }),
  });
  await follow(page, 'Channels');
  const reader = (await fetch(`${mock.url}/ticks`)).body.getReader();
  await reader.read();
  await page.getByRole('link', { name: 'NDJSON /ticks streaming' }).click();
  await card(page, 'Sent').toContain('still sending');
  await reader.cancel();
  await card(page, 'Sent').toContain('"n": 1');
  await inspect(page, 'stream');
});
