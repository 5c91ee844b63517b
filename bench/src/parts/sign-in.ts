import assert from 'node:assert';
import fs from 'node:fs';
import path from 'node:path';
import { HOST } from '../load.js';
import {
  alternate,
  median,
  medianRatio,
  type Parts,
  printTable,
  random,
  type Settings,
  shopUrls,
  times,
  whole,
} from '../rounds.js';
import { csvmock, type Server, using } from '../servers.js';
import { writeLines, writeMappings, writeShop } from '../shop.js';

const USERS = 200;

/** The shop with users, and a `/lookup` that asks for a token. */
function writeGuardedShop(root: string, rows: number): string {
  writeShop(root, rows, 'plain');
  writeLines(
    path.join(root, 'db', 'people.csv'),
    'id,username,email\n',
    USERS,
    (id) => `${id},user${id},user${id}@example.com`,
  );
  fs.writeFileSync(
    path.join(root, 'WireMockCsv.json.conf'),
    JSON.stringify({ signIn: { users: 'people', tokenSeconds: 3600 } }),
  );
  const { mappings } = JSON.parse(fs.readFileSync(path.join(root, 'mappings', 'shop.json'), 'utf8')) as {
    mappings: { request: { urlPath: string }; response: { transformerParameters: object } }[];
  };
  for (const { request, response } of mappings) {
    if (request.urlPath === '/lookup') Object.assign(response.transformerParameters, { token: {} });
  }
  writeMappings(root, 'shop.json', mappings);
  return root;
}

/** By the password grant, so that each request also checks its sign-in and its user. */
async function headerOf({ port }: Server, user: number): Promise<string> {
  const body = new URLSearchParams({ grant_type: 'password', client_id: 'bench', username: `user${user}` });
  const answer = await fetch(`http://${HOST}:${port}/oauth/token`, { method: 'POST', body });
  return `Authorization: Bearer ${((await answer.json()) as { access_token: string }).access_token}\r\n`;
}

/** `/lookup` behind a token, beside the same with no sign-in at all. */
async function signIn(settings: Settings, shop: string): Promise<void> {
  const { folder, rows } = settings;
  const launches = { open: csvmock(shop), guarded: csvmock(writeGuardedShop(path.join(folder, 'sign-in'), rows)) };
  await using(launches, async (servers) => {
    const nextUrl = shopUrls(rows)['/lookup'];
    assert.strictEqual((await fetch(`http://${HOST}:${servers.guarded.port}${nextUrl()}`)).status, 401);
    const headers: string[] = [];
    for (let user = 1; user <= USERS; user++) headers.push(await headerOf(servers.guarded, user));
    const nextHeaders = (): string => headers[random(USERS)] ?? '';
    const { open, carried, guarded } = await alternate(
      {
        open: { server: servers.open, nextUrl },
        carried: { server: servers.open, nextUrl, nextHeaders },
        guarded: { server: servers.guarded, nextUrl, nextHeaders },
      },
      settings,
    );
    const row = (name: string, rates: number[]): string[] => [
      name,
      whole(median(rates)),
      times(medianRatio(rates, open)),
    ];
    printTable(`Sign-in, with the tokens of ${USERS} users`, [
      ['/lookup', 'a second', '÷ no sign-in'],
      row('with no sign-in', open),
      row('with no sign-in, and a token that nothing reads', carried),
      row('behind a token', guarded),
    ]);
  });
}

export const parts: Parts = { 'sign-in': signIn };
