import assert from 'node:assert';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { HOST } from '../load.js';
import { CLOSING_FRAME, type Client, connect, inParallel, textFrame } from '../messages/client.js';
import { median, medianRatio, type Parts, printTable, type Settings, times, whole } from '../rounds.js';
import { csvmock, type Launch, type Server, using } from '../servers.js';
import { writeLines, writeMappings } from '../shop.js';

const TALKERS = 16;
const WATCHERS = 5000;
const VISITS = 100_000;
const READINGS = 5;
const TEXT = '{"type":"chat","room":"lobby","text":"Is the blue one still in stock?"}';
const FRAME = textFrame(TEXT);

const bareWs: Launch = {
  command: (port) => [process.execPath, fileURLToPath(new URL('../messages/bare-ws.js', import.meta.url)), port],
  probe: '/',
};

/** Any message is echoed, `/live` follows a row of prices, and a POST changes that row. */
function liveMock({ folder }: Settings): Launch {
  const root = path.join(folder, 'messages');
  for (const name of ['db', 'mappings', 'message-mappings']) fs.mkdirSync(path.join(root, name), { recursive: true });
  writeLines(path.join(root, 'db', 'prices.csv'), 'id,price\n', 100, (id) => `${id},0`);
  const sql = (query: string): object => ({ transformers: ['csv'], transformerParameters: { query } });
  writeMappings(root, 'price.json', [
    { request: { method: 'POST', urlPath: '/price' }, response: sql('UPDATE prices SET price = ${to} WHERE id = 1') },
  ]);
  const channel = { initiatingRequestPattern: { urlPath: '/live' } };
  const actions = [sql('SELECT id, price FROM prices WHERE id = ${id}')];
  const messageMappings = [
    { trigger: { type: 'message' }, actions: [{ message: { body: { data: '{{message.body}}' } } }] },
    { trigger: { type: 'open', channel }, actions },
    { trigger: { type: 'change', table: 'prices', channel }, actions },
  ];
  fs.writeFileSync(path.join(root, 'message-mappings', 'live.json'), JSON.stringify({ messageMappings }));
  return csvmock(root, '/__admin/health');
}

/** Each side's figure in each round, after one round of warming up. The order turns round each time. */
async function inTurns(rounds: number, sides: readonly (() => Promise<number>)[]): Promise<number[][]> {
  const entries = sides.map((measure) => ({ measure, figures: [] as number[] }));
  for (let round = 0; round <= rounds; round++)
    for (const { measure, figures } of round % 2 ? entries : entries.toReversed()) figures.push(await measure());
  return entries.map(({ figures }) => figures.slice(1));
}

async function echoRate({ port }: Server, seconds: number): Promise<number> {
  const clients = await Promise.all(Array.from({ length: TALKERS }, () => connect(port, '/echo', false)));
  const started = performance.now();
  let echoes = 0;
  const talk = async (client: Client): Promise<void> => {
    client.onText = (text): void => {
      assert.strictEqual(text, TEXT);
      echoes++;
      client.socket.write(performance.now() - started < seconds * 1000 ? FRAME : CLOSING_FRAME);
    };
    client.socket.write(FRAME);
    await once(client.socket, 'close');
  };
  await Promise.all(clients.map(talk));
  return echoes / ((performance.now() - started) / 1000);
}

/** Opens the channels, each with a URL of its own. Gives a function that times one write until the last has its result. */
async function watch({ port }: Server, clients: Client[]): Promise<() => Promise<number>> {
  let [price, waiting, done] = [0, 0, (): void => undefined];
  await inParallel(WATCHERS, 50, async (at) => {
    const client = await connect(port, `/live?id=1&client=${at}`, true);
    clients.push(client);
    client.onText = (text): void => {
      assert.strictEqual(text, `[{"id":1,"price":${price}}]`);
      if (--waiting === 0) done();
    };
  });
  return async () => {
    await sleep(100);
    [price, waiting] = [price + 1, WATCHERS];
    const reached = new Promise<void>((resolve) => {
      done = resolve;
    });
    const started = performance.now();
    await Promise.all([reached, fetch(`http://${HOST}:${port}/price?to=${price}`, { method: 'POST' })]);
    return performance.now() - started;
  };
}

async function messages(settings: Settings): Promise<void> {
  const { rounds, seconds } = settings;
  await using({ ours: liveMock(settings), bare: bareWs }, async ({ ours, bare }) => {
    const row = (title: string, [mine = [], its = []]: number[][], format: (value: number) => string): string[] => [
      title,
      format(median(mine)),
      format(median(its)),
      times(medianRatio(mine, its)),
    ];
    const rates = await inTurns(rounds, [() => echoRate(ours, seconds), () => echoRate(bare, seconds)]);
    const clients: Client[] = [];
    const waits = await inTurns(rounds * 3, [await watch(ours, clients), await watch(bare, clients)]);
    for (const { socket } of clients) socket.resetAndDestroy();
    printTable('WebSockets', [
      ['', 'csvmock', 'bare ws', 'ratio'],
      row(`echoes a second, on ${TALKERS} channels`, rates, whole),
      row(`one write reaches ${whole(WATCHERS)} channels`, waits, (ms) => `${whole(ms)} ms`),
    ]);
  });
}

/** It gets the live row and an echo. Then every second one closes in good order, and the others are cut off. */
async function visit(port: number, at: number): Promise<void> {
  const client = await connect(port, `/live?id=1&client=${at}`, true);
  client.onText = (): void => void (at % 2 ? client.socket.write(CLOSING_FRAME) : client.socket.resetAndDestroy());
  client.socket.write(FRAME);
  await once(client.socket, 'close');
}

async function connections(settings: Settings): Promise<void> {
  await using({ ours: liveMock(settings) }, async ({ ours }) => {
    const [counts, memory] = [['0'], [ours.memory().now]];
    for (let reading = 1; reading <= READINGS; reading++) {
      await inParallel(VISITS / READINGS, 50, (at) => visit(ours.port, at));
      counts.push(whole((VISITS / READINGS) * reading));
      memory.push(ours.memory().now);
    }
    await sleep(200);
    const { meta } = (await ours.get('/__admin/channels')) as { meta: { total: number } };
    assert.strictEqual(meta.total, 0);
    printTable('WebSockets that come and go', [
      ['connections so far', ...counts],
      ['memory', ...memory.map((megabytes) => `${whole(megabytes)} MB`)],
    ]);
  });
}

export const parts: Parts = { messages, connections };
