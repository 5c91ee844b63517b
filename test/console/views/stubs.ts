import { describe, expect } from 'vitest';
import { csvStub, stub } from '../../support/server.js';
import { card, eventually, inspect, MARKUP, openConsole, press, browserTest as test, textOf } from '../browser.js';
import { person, shop, withStubs } from '../shop.js';

test('a stub that is alone in its file shows its problem', async () => {
  const { page } = await openConsole('stubs', {
    ...shop,
    'mappings/one.json': csvStub('/a', { query: 'SELECT nmae FROM people' }),
  });
  await textOf(page.locator('.pane .notice')).toContain('no column "nmae"');
});

describe('stubs', () => {
  test('are searched, made, edited and deleted', async () => {
    const { page, mock } = await openConsole('stubs', withStubs(person, stub('/plain')));
    await page.getByLabel('Search stubs').fill('from PETS');
    await textOf(page.locator('.item .mono')).toBe('/people/{id}');
    await page.getByLabel('Search stubs').fill('');
    await page.getByRole('link', { name: 'New stub' }).click();
    await press(page, 'JSON');
    const editor = page.getByLabel('Mapping as JSON');
    await editor.fill('{"request": {"urlPth": "/n"}, "response": {}}');
    await press(page, 'Save');
    await textOf(page.getByRole('alert')).toContain('Did you mean "urlPath"?');
    await inspect(page, 'stub-editor');
    await editor.fill('{"request": {"urlPath": "/n"}, "response": {"jsonBody": [9007199254740993, 1.50]}}');
    await press(page, 'Save');
    await textOf(page.locator('h1')).toBe('/n');
    await page.getByRole('link', { name: 'Edit' }).click();
    await press(page, 'JSON');
    await editor.fill((await editor.inputValue()).replace('"/n"', '"/m"'));
    await press(page, 'Save');
    await card(page, 'JSON').toContain('"/m"');
    expect(await mock.text('/m')).toBe('[9007199254740993,1.50]');
    await press(page, 'Delete');
    expect(await mock.status('/m')).toBe(200);
    await press(page, 'Delete it for good?');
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
    const { page } = await openConsole('stubs', withStubs({ ...person, name: MARKUP }));
    await page.getByLabel('id (path)').fill('1');
    await page.keyboard.press('Enter');
    await card(page, 'Response').toMatch(/200.*"name": "Ada".*"owl"/s);
    await textOf(page.locator('.queries .queries')).toMatch(/pets\s+2 rows\s+[\d.]+ ms.*owner = \?1.*\?1 = 1/s);
    await inspect(page, 'stubs');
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
