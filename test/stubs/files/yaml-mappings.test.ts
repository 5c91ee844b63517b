import fs from 'node:fs';
import { expect, test } from 'vitest';
import { serveFolder, stub } from '../../support/server.js';

const SLOW = { timeout: 20_000 };
const problemsOf = async (mock) => (await mock.admin('GET', '/csv/status')).json.problems;
const read = (mock, name) => fs.readFileSync(`${mock.root}/${name}`, 'utf8');
const plain = (url, body) => `request: {url: ${url}}\nresponse:\n  body: ${body}\n`;
const sql = (query) =>
  `request: {url: /pets}\nresponse:\n  transformers: [csv]\n  transformerParameters:\n    query: ${query}\n`;
const PETS = { 'db/pets.csv': 'id,name\n1,Rex\n2,Tom\n' };

test('.yaml, .yml and stub-mappings.yaml hold what JSON files do', async () => {
  const mock = await serveFolder({
    ...PETS,
    'mappings/pets.yaml': sql('|\n      SELECT name -- only that\n      FROM pets WHERE id = 2'),
    'mappings/deep/more.YML': 'request: {url: /n}\nresponse: {jsonBody: [NO, 9007199254740993, 1.50]}',
    'stub-mappings.yaml': 'mappings:\n- request: {url: /root}\n  response: {body: root}\n',
  });
  expect(await mock.text('/pets')).toBe('[{"name":"Tom"}]');
  expect(await mock.text('/n')).toBe('["NO",9007199254740993,1.50]');
  expect(await mock.text('/root')).toBe('root');
  expect(await problemsOf(mock)).toEqual([]);
});

test.each([
  ['>\n      SELECT name FROM pets -- all\n      WHERE id = 2', 6],
  ['SELECT name FROM pets -- all\n      WHERE id = 2', 5],
  ['"SELECT name, \'--\'\n      FROM pets -- all\n      WHERE id = 2"', 6],
])('a comment that joined lines would stretch over the SQL is refused: %j', async (query, line) => {
  const mock = await serveFolder({ ...PETS, 'mappings/a.yaml': sql(query) });
  expect(await mock.status('/pets')).toBe(404);
  expect((await problemsOf(mock))[0].message).toMatch(`mappings/a.yaml line ${line}: YAML joins these lines`);
});

test('joined lines with -- in a string or at the end are served', async () => {
  const query = ">\n      SELECT '-- a' AS a\n      FROM pets\n      WHERE id = 2 -- Tom";
  expect(await (await serveFolder({ ...PETS, 'mappings/a.yaml': sql(query) })).text('/pets')).toBe('[{"a":"-- a"}]');
});

test.each([
  'openapi: 3.0.0\npaths: {}\n',
  'kind: A\n---\nkind: B\n',
  '{{- if .Values.on }}\n\tx: y\n',
  '- request: not ours\n',
  '# request: later\n',
  '',
])("another tool's file, %j, is passed over with a warning", async (text) => {
  const mock = await serveFolder({ 'mappings/other.yaml': text, 'mappings/a.json': stub('/a') });
  expect(await mock.status('/a')).toBe(200);
  expect(await problemsOf(mock)).toEqual([
    { severity: 'warning', message: expect.stringMatching(/^mappings\/other.yaml: passed over/) },
  ]);
});

test('a fault of shape or a lost zero is reported with its file', async () => {
  const mock = await serveFolder({
    'mappings/a.yaml': 'request: {url: /a}\nresponse: {status: fine}',
    'mappings/b.yaml': 'request: {url: /b}\nresponse:\n  jsonBody: {zip: 01234}',
  });
  expect((await problemsOf(mock)).map(({ message }) => message)).toEqual([
    expect.stringMatching(/^mappings\/a.yaml: response.status: must be/),
    expect.stringMatching(/^mappings\/b.yaml line 3: 01234 is read as the number 1234/),
  ]);
});

test.each(['mappings/a.yaml', 'stub-mappings.yaml'])('%s reloads, and outlasts a broken edit', async (name) => {
  const mock = await serveFolder({}, { watch: true });
  mock.write({ [name]: plain('/a', 'one') });
  await expect.poll(() => mock.text('/a'), SLOW).toBe('one');
  for (const [broken, message] of [
    ['request: {url: /a}\nresponse:\n\tbody: two', `${name} line 3 column 1`],
    ['', `${name}: the file is empty`],
  ]) {
    mock.write({ [name]: broken });
    await expect.poll(async () => (await problemsOf(mock))[0]?.message, SLOW).toContain(message);
    expect(await mock.text('/a')).toBe('one');
  }
  mock.write({ [name]: 'mappings:\n# - request: {url: /a}\n' });
  await expect.poll(() => mock.status('/a'), SLOW).toBe(404);
  expect(await problemsOf(mock)).toEqual([]);
});

const LIST = `# The shop.
mappings:
  # The first.
  - request: {url: /a} # exact
    response:
      # Shown on the door.
      body: one
  # The second.
  - persistent: true
    request: {url: /b}
    response: {jsonBody: {big: 9007199254740993}}
`;

async function stubAt(mock, url) {
  return (await mock.admin('GET', '/mappings')).json.mappings.find(({ request }) => request.url === url);
}

test('a saved stub stays in its YAML file, with the comments', async () => {
  const mock = await serveFolder({ 'mappings/shop.yaml': LIST });
  const first = await stubAt(mock, '/a');
  await mock.admin('PUT', `/mappings/${first.id}`, { ...first, response: { body: 'two\nlines' } });
  expect((await mock.admin('POST', '/mappings/save')).status).toBe(200);
  const saved = read(mock, 'mappings/shop.yaml');
  expect(saved.match(/#.*/g)).toEqual(LIST.match(/#.*/g));
  expect(saved).toContain('body: |-\n        two\n        lines\n');
  expect(saved).toContain(LIST.slice(LIST.indexOf('  # The second')));
  expect(fs.readdirSync(`${mock.root}/mappings`)).toEqual(['shop.yaml']);
  await mock.reset();
  expect([await mock.text('/a'), (await stubAt(mock, '/a')).id]).toEqual(['two\nlines', first.id]);
});

test('a persistent stub that is deleted leaves its YAML file, and the rest stays as written', async () => {
  const mock = await serveFolder({ 'stub-mappings.yaml': LIST });
  await mock.admin('DELETE', `/mappings/${(await stubAt(mock, '/b')).id}`);
  expect(read(mock, 'stub-mappings.yaml')).toBe(LIST.slice(0, LIST.indexOf('  # The second')));
});

test.each([
  ['get', 'Write it in capitals.'],
  ['GET.', 'Did you mean "GET"?'],
  ['ＧＥＴ', 'Did you mean "GET"?'],
  ['PSOT', 'Did you mean "POST"?'],
  ['GET, POST, DELETE', 'Give one method of HTTP or WebDAV, or ANY.'],
])('the method %s, which no request can have, is warned of', async (method, fix) => {
  const mock = await serveFolder({
    'mappings/a.yaml': `request:\n  method: ${method}\nresponse: {}`,
    'mappings/b.yaml': 'mappings: [{request: {method: GET_OR_HEAD}}, {request: {method: PROPFIND}}]',
  });
  expect(await problemsOf(mock)).toMatchObject([
    { severity: 'warning', message: `mappings/a.yaml: request.method: "${method}" never matches. ${fix}` },
  ]);
});
