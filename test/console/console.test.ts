import fs from 'node:fs';
import path from 'node:path';
import Fastify from 'fastify';
import { describe, expect, onTestFinished } from 'vitest';
import csvmock from '../../src/fastify.js';
import { makeFolder } from '../support/folder.js';
import { csvStub, serveFolder, stub } from '../support/server.js';
import { card, eventually, openConsole, openPage, press, rowsOf, browserTest as test, textOf } from './browser.js';

const MARKUP = '<img src=x><b>bold</b>';
const shop = {
  'db/people.csv': "id,name\n1,Ada\n2,Sam O'Neil\n",
  'db/pets.csv': 'owner,pet\n1,cat\n1,owl\n',
};
const withStubs = (...mappings) => ({ ...shop, 'mappings/stubs.json': { mappings } });
const person = csvStub('/people/{id}', {
  query: 'SELECT * FROM people WHERE id = ${id}',
  resultType: 'object',
  subqueries: { pets: { query: 'SELECT pet FROM pets WHERE owner = ${id}', resultType: 'array' } },
});

describe('tables', () => {
  test('are paged, sorted and filtered', async () => {
    const lines = Array.from({ length: 250 }, (_, index) => `${index + 1},${index === 6 ? "O'Néil" : 'other'}`);
    const { page } = await openConsole('tables', { 'db/big list.csv': `n,"say ""hi"""\n${lines.join('\n')}\n` });
    await textOf(page.locator('output')).toBe('1–100 of 250');
    await textOf(page.locator('thead')).toMatch(/n\s+integer.*say "hi"\s+text/s);
    await press(page, 'Last page');
    await rowsOf(page).toSatisfy((rows) => rows.length === 50 && rows[0][0] === '201');
    await page.getByLabel('Filter n').fill('> 248');
    await page.getByRole('button', { name: 'n integer' }).dblclick();
    await rowsOf(page).toEqual([
      ['250', 'other'],
      ['249', 'other'],
    ]);
    await page.getByLabel('Filter say').fill("o'nÉ");
    await textOf(page.locator('.grid')).toContain('No row fits the filters');
    await page.getByLabel('Filter n').fill('');
    await rowsOf(page).toEqual([['7', "O'Néil"]]);
  });

  test('show markup as text, and big integers whole', async () => {
    const { page } = await openConsole('tables', { 'db/t.csv': `id,note\n9007199254740993,${MARKUP}\n2,\n` });
    await rowsOf(page).toEqual([
      ['9007199254740993', MARKUP],
      ['2', 'null'],
    ]);
    expect(await page.locator('main img, main b').count()).toBe(0);
  });

  test('follow a write', async () => {
    const { page, mock } = await openConsole(
      'tables',
      withStubs(csvStub('/rename', { query: "UPDATE people SET name = 'x'" })),
    );
    await rowsOf(page).toContainEqual(['1', 'Ada']);
    await fetch(`${mock.url}/rename`);
    await rowsOf(page).toContainEqual(['1', 'x']);
  });

  test('follow their files, and show faults with their lines', async () => {
    const { page, mock } = await openConsole('tables', {}, { watch: true });
    await textOf(page.locator('main')).toContain('No tables yet');
    mock.write({ 'db/days.csv': 'day\n01/02/2024\n' });
    await rowsOf(page).toEqual([['01/02/2024']]);
    await textOf(page.locator('.notice')).toMatch(/line 2.*dateFormat/);
    mock.write({ 'db/days.csv': 'day\nsoon\n' });
    await rowsOf(page).toEqual([['soon']]);
    mock.write({ 'db/days.csv': 'day,n\n1,2\n1,2,3\n' });
    await textOf(page.getByRole('alert')).toMatch(/db\/days.csv line 3.*last good version/);
    await rowsOf(page).toEqual([['soon']]);
  });
});

test('a stub that is alone in its file shows its problem', async () => {
  const { page } = await openConsole('stubs', {
    ...shop,
    'mappings/one.json': csvStub('/a', { query: 'SELECT nmae FROM people' }),
  });
  await textOf(page.locator('.pane .notice')).toContain('no column "nmae"');
});

describe('SQL', () => {
  test('runs a query, refuses a write, and saves a mapping that answers', async () => {
    const { page, mock } = await openConsole('sql', shop);
    const editor = page.getByLabel('SQL');
    await editor.fill('DELETE FROM people');
    await editor.press('Control+Enter');
    await textOf(page.getByRole('alert')).toMatch(/read/);
    await editor.fill('SELECT name -- just the name\nFROM people\nWHERE id = 2');
    await press(page, 'Run');
    await rowsOf(page).toEqual([["Sam O'Neil"]]);
    await press(page, 'Make a mapping');
    await page.getByLabel('Answer with').selectOption('The first row');
    await page.getByLabel('Also write it').check();
    await press(page, 'Save stub');
    await textOf(page.locator('h1')).toBe('/people');
    expect((await mock.request('/people')).json).toEqual({ name: "Sam O'Neil" });
    expect(fs.readdirSync(path.join(mock.root, 'mappings'))).toHaveLength(1);
  });

  test("takes over a table's filter, and copies its mapping", async () => {
    const { page } = await openConsole('tables/people', shop);
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.getByLabel('Filter id').fill('1');
    await rowsOf(page).toHaveLength(1);
    await page.getByRole('link', { name: 'Open in SQL' }).click();
    await press(page, 'Make a mapping');
    await press(page, 'Copy');
    await eventually(() => page.evaluate(() => navigator.clipboard.readText())).toContain('WHERE \\"id\\" = 1');
  });
});

describe('stubs', () => {
  test('are searched, made, edited and deleted', async () => {
    const { page, mock } = await openConsole('stubs', withStubs(person, stub('/plain')));
    await page.getByLabel('Search stubs').fill('from PETS');
    await textOf(page.locator('.item .mono')).toBe('/people/{id}');
    await page.getByLabel('Search stubs').fill('');
    await page.getByRole('link', { name: 'New stub' }).click();
    const editor = page.getByLabel('Mapping as JSON');
    await editor.fill('{"request": {"urlPth": "/n"}, "response": {}}');
    await press(page, 'Save');
    await textOf(page.getByRole('alert')).toContain('Did you mean "urlPath"?');
    await editor.fill('{"request": {"urlPath": "/n"}, "response": {"jsonBody": [9007199254740993, 1.50]}}');
    await press(page, 'Save');
    await textOf(page.locator('h1')).toBe('/n');
    await page.getByRole('link', { name: 'Edit' }).click();
    await editor.fill((await editor.inputValue()).replace('"/n"', '"/m"'));
    await press(page, 'Save');
    await card(page, 'JSON').toContain('"/m"');
    expect(await mock.text('/m')).toBe('[9007199254740993,1.50]');
    await press(page, 'Delete');
    expect(await mock.status('/m')).toBe(200);
    await press(page, 'Delete this stub?');
    await eventually(() => mock.status('/m')).toBe(404);
  });

  test('show the fault of their SQL', async () => {
    const { page } = await openConsole(
      'stubs',
      withStubs(person, csvStub('/bad', { query: 'SELECT nam FROM people' })),
    );
    await textOf(page.getByRole('alert')).toContain('Did you mean "name"?');
  });

  test('are tried with a form, beside the tree of their queries', async () => {
    const { page } = await openConsole('stubs', withStubs(person));
    await page.getByLabel('id (path)').fill('1');
    await page.keyboard.press('Enter');
    await card(page, 'Response').toMatch(/200.*"name": "Ada".*"owl"/s);
    await textOf(page.locator('.queries .queries')).toMatch(/pets\s+2 rows\s+[\d.]+ ms.*owner = \?1.*\?1 = 1/s);
  });

  test('are tried with every source of values', async () => {
    const query = "SELECT '${q}', '${request.headers.X-A}', '${request.cookies.c}', @{$.a.b}";
    const echo = csvStub('/echo', { query: `${query.replaceAll(', ', " || '|' || ")}`, resultType: 'value' });
    const { page } = await openConsole('stubs', withStubs(echo));
    await eventually(async () => JSON.parse(await page.getByLabel('Body').inputValue())).toEqual({ a: { b: '' } });
    const values = { 'q (query)': 'a&b', '(header)': 'h', 'c (cookie)': 'k', Body: '{"a":{"b":"j"}}' };
    for (const [label, value] of Object.entries(values)) await page.getByLabel(label).fill(value);
    await press(page, 'Send');
    await card(page, 'Response').toContain('"a&b|h|k|j"');
    expect(await page.context().cookies()).toEqual([]);
  });

  test('are tried with the journal off', async () => {
    const { page } = await openConsole('stubs', withStubs(stub('/plain', 'hello')), { requestJournal: false });
    await press(page, 'Send');
    await card(page, 'Response').toContain('hello');
    await page.getByRole('link', { name: 'Requests' }).click();
    await textOf(page.locator('main')).toContain('The journal is off');
  });
});

test('requests appear as they come, and an unmatched one shows the closest stub and the difference', async () => {
  const guarded = { name: 'Guarded', request: { urlPath: '/a', headers: { Key: { equalTo: 'right' } } }, response: {} };
  const { page, mock } = await openConsole('requests', withStubs(person, guarded));
  await textOf(page.locator('main')).toContain('No requests yet');
  await mock.request('/a', { headers: { Key: MARKUP }, body: MARKUP });
  await card(page, 'Closest stub').toMatch(/Guarded.*right.*<img src=x><b>bold<\/b>/s);
  await card(page, 'Request').toContain(MARKUP);
  expect(await page.locator('main img, main b').count()).toBe(0);
  await mock.request('/people/9');
  await card(page, 'Queries').toContain('0 rows');
  await page.getByRole('checkbox', { name: 'Unmatched' }).check();
  await textOf(page.locator('.item .label')).toBe('/a');
});

test('scenarios can be moved, and they, the data and the journal reset', async () => {
  const step = stub('/step', '', { scenarioName: 'a/b', requiredScenarioState: 'Started', newScenarioState: 'Paid' });
  const { page, mock } = await openConsole('state', withStubs(step, csvStub('/wipe', { query: 'DELETE FROM pets' })));
  const state = () => textOf(page.getByRole('button', { pressed: true }));
  const petRows = () => eventually(async () => (await mock.admin('GET', '/csv/tables')).json.tables[1].rows);
  await mock.request('/step');
  await state().toBe('Paid');
  await press(page, 'Reset scenarios');
  await state().toBe('Started');
  await press(page, 'Paid');
  await state().toBe('Paid');
  await mock.request('/wipe');
  await petRows().toBe(0);
  await press(page, 'Reset data');
  await petRows().toBe(2);
  await press(page, 'Clear journal');
  await eventually(async () => (await mock.admin('GET', '/requests')).json.meta.total).toBe(0);
});

describe('the page', () => {
  test('works by keyboard', async () => {
    const { page } = await openConsole('tables', shop);
    await rowsOf(page).toHaveLength(2);
    for (const key of ['/', 'ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
    await textOf(page.locator('h1')).toBe('pets');
    for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'w']) await page.keyboard.press(key);
    await rowsOf(page).toEqual([['1', 'owl']]);
  });

  test("follows the system's theme until it is switched", async () => {
    const { url } = await serveFolder(shop);
    const page = await openPage(`${url}/__admin/ui`, { colorScheme: 'dark' });
    const red = () =>
      eventually(() => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor))));
    await red().toBeLessThan(50);
    await press(page, 'Switch between light and dark');
    await page.reload();
    await red().toBe(255);
  });

  test('says when the server has gone', async () => {
    const { page, mock } = await openConsole('tables', shop);
    await rowsOf(page).toHaveLength(2);
    await mock.close();
    await textOf(page.getByRole('alert')).toContain('The server does not answer');
  });

  test("works behind the admin API's password, and keeps it from the stubs", async () => {
    const mock = await serveFolder(withStubs(stub('/plain', 'hello')), { adminApiBasicAuth: 'ada:secret' });
    expect(await mock.status('/__admin/ui')).toBe(401);
    const page = await openPage(`${mock.url}/__admin/ui#/stubs`, {
      httpCredentials: { username: 'ada', password: 'secret' },
    });
    await press(page, 'Send');
    await card(page, 'Response').toContain('hello');
    await page.getByRole('link', { name: 'Requests' }).click();
    await page.getByRole('region', { name: 'Request' }).locator('summary').click();
    await card(page, 'Request').toSatisfy((text) => /user-agent/i.test(text) && !/authorization/i.test(text));
  });

  test('works under a prefix in another app', async () => {
    const app = Fastify({ forceCloseConnections: true });
    onTestFinished(() => app.close());
    await app.register(csvmock, {
      prefix: '/mock',
      rootDir: makeFolder(withStubs(stub('/plain', 'hello'))),
      watch: false,
    });
    const page = await openPage(`${await app.listen({ host: '127.0.0.1', port: 0 })}/mock/__admin/ui#/stubs`);
    await press(page, 'Send');
    await card(page, 'Response').toContain('hello');
  });
});
