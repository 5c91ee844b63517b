import assert from 'node:assert';
import path from 'node:path';
import {
  alternate,
  type Contender,
  inSeconds,
  median,
  medianRatio,
  type Parts,
  printTable,
  random,
  rateOf,
  type Settings,
  shopUrls,
  times,
  whole,
} from '../rounds.js';
import { bareSocket, csvmock, handWritten, jsonServer, type Server, using, wireMock } from '../servers.js';
import {
  CITIES,
  customerCount,
  otherStubs,
  STATIC_STUB,
  writeJsonDatabase,
  writeMappings,
  writeShop,
} from '../shop.js';

const OTHER_STUBS = 5_000;
const JVM_WARM_UP_SECONDS = 30;
const WIREMOCK_JOURNALS = {
  'journal off': '--no-request-journal',
  'journal of 10,000, as ours': '--max-request-journal-entries 10000',
};

/** csvmock beside hand-written routes; and beside itself, with many stubs and in WireMockCsv's layout. */
async function rates(settings: Settings, shop: string): Promise<void> {
  const { folder, rows } = settings;
  const crowded = writeShop(path.join(folder, 'crowded'), rows, 'plain');
  writeMappings(crowded, 'others.json', otherStubs(OTHER_STUBS));
  const launches = {
    hand: handWritten(shop),
    plain: csvmock(shop),
    crowded: csvmock(crowded),
    hsqldb: csvmock(writeShop(path.join(folder, 'hsqldb'), rows, 'hsqldb')),
  };
  const table = [
    [
      'URL',
      'hand-written, a second',
      'csvmock, a second',
      'csvmock ÷ hand-written',
      'with 5,000 more stubs ÷ without',
      'HSQLDB layout ÷ plain',
    ],
  ];
  await using(launches, async (servers) => {
    for (const [name, nextUrl] of Object.entries(shopUrls(rows))) {
      const url = nextUrl();
      for (const server of Object.values(servers))
        assert.deepStrictEqual(await server.get(url), await servers.hand.get(url));
      const on = (server: Server): Contender => ({ server, nextUrl });
      const { hand, plain, crowded, hsqldb } = await alternate(
        { hand: on(servers.hand), plain: on(servers.plain), crowded: on(servers.crowded), hsqldb: on(servers.hsqldb) },
        settings,
      );
      const ratios = [medianRatio(plain, hand), medianRatio(crowded, plain), medianRatio(hsqldb, plain)];
      table.push([name, whole(median(hand)), whole(median(plain)), ...ratios.map(times)]);
    }
  });
  printTable('Requests', table);
}

/** csvmock beside WireMock on a fixed body, and beside json-server on the same rows. */
async function others(settings: Settings, shop: string): Promise<void> {
  const { folder, rows } = settings;
  const urls = shopUrls(rows);
  const table = [['Server', 'URL', 'its start', 'its peak memory', 'its rate, a second', 'csvmock ÷ it']];
  const compare = async (name: string, url: keyof typeof urls, ours: Server, other: Contender): Promise<void> => {
    const measured = await alternate({ ours: { server: ours, nextUrl: urls[url] }, other }, settings);
    const cost = [inSeconds(other.server.startMs), `${whole(other.server.memory().peak)} MB`];
    table.push([name, url, ...cost, whole(median(measured.other)), times(medianRatio(measured.ours, measured.other))]);
  };
  const staticOnly = path.join(folder, 'wiremock');
  writeMappings(staticOnly, 'static.json', [STATIC_STUB]);
  for (const [name, journal] of Object.entries(WIREMOCK_JOURNALS)) {
    await using({ ours: csvmock(shop), server: wireMock(staticOnly, journal) }, async ({ ours, server }) => {
      await rateOf({ server, nextUrl: urls['/static'] }, JVM_WARM_UP_SECONDS);
      await compare(`WireMock 3.13.2, ${name}`, '/static', ours, { server, nextUrl: urls['/static'] });
    });
  }
  await using({ ours: csvmock(shop), server: bareSocket }, ({ ours, server }) =>
    compare('a socket that parses nothing', '/static', ours, { server, nextUrl: urls['/static'] }),
  );
  const database = writeJsonDatabase(path.join(folder, 'db.json'), rows);
  await using({ ours: csvmock(shop), server: jsonServer(database) }, async ({ ours, server }) => {
    assert.deepStrictEqual(await server.get('/customers/5'), await ours.get('/lookup?id=5'));
    const page = (): string => `/customers?city=City${random(CITIES)}&_sort=id&_limit=50`;
    const lookup = (): string => `/customers/${random(customerCount(rows)) + 1}`;
    await compare('json-server 0.17.4', '/lookup', ours, { server, nextUrl: lookup });
    await compare('json-server 0.17.4', '/page', ours, { server, nextUrl: page });
  });
  printTable('Other servers', table);
}

export const parts: Parts = { rates, others };
