import fs from 'node:fs';
import { expect, test } from 'vitest';
import { curlExamples, runCurl } from '../../support/curl-examples.js';
import { filesIn } from '../../support/project.js';
import { serveMessages } from './clients.js';

const PAGE = fs.readFileSync(new URL('../../../docs/reference/messages.md', import.meta.url), 'utf8');
const FILES = filesIn(PAGE);

test("the page's live view shows a message's write and an edit, on both kinds of channel", async () => {
  const mock = await serveMessages([], FILES);
  expect((await mock.admin('GET', '/csv/status')).json.problems).toEqual([]);
  const [socket, events] = [await mock.connect('/prices/ACME'), await mock.listen('/prices/ACME')];
  const expectPrice = async (price) => {
    const row = `{"symbol":"ACME","price":${price}}`;
    expect([await socket.take(), await events.take()]).toEqual([[row], [`data: ${row}`]]);
  };
  await expectPrice(10);
  socket.send({ price: 11 });
  await expectPrice(11);
  mock.write({ 'db/prices.csv': FILES['db/prices.csv'].replace('10', '12.5') });
  await mock.reload();
  await expectPrice(12.5);
});

test("the page's stream prints what the page shows", async () => {
  const { url } = await serveMessages([], FILES);
  const [{ command, output }] = curlExamples(PAGE);
  expect((await runCurl(command, url)).trim()).toBe(output);
});
