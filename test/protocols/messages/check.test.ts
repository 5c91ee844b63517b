import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { makeFolder } from '../../support/folder.js';
import { stub } from '../../support/server.js';
import { onChange, onMessage, onOpen, PRICES, say, select } from './clients.js';

test('check names each fault of a message stub, with its place', () => {
  const faulty = {
    table: [onChange('price', '/', say('x')), 'trigger.table: there is no table "price". Did you mean "prices"?'],
    column: [onOpen('/', select('SELECT prize FROM prices')), 'actions.0: query: no column "prize"'],
    stream: [
      onOpen('/', select({ query: 'SELECT symbol FROM prices', stream: { id: 'symbl' } })),
      'actions.0: stream.id: the query has no column "symbl"',
    ],
    type: [{ trigger: { type: 'opn' }, actions: [] }, 'trigger.type: unknown value "opn". Did you mean "open"?'],
    lacks: [{ trigger: { type: 'change' } }, 'trigger: "table" is missing'],
    stray: [{ trigger: { table: 'prices' } }, 'trigger.table: belongs to the type "change"'],
    regex: [onMessage({ matches: '(' }, say('x')), 'trigger.message.body: matches: '],
    outside: [
      onOpen('/', { message: { body: { filePath: '../x' } } }),
      'actions.0.message.body.filePath: "../x" is not inside __files.',
    ],
    forgot: [
      onOpen('/', { transformerParameters: { query: 'SELECT 1' } }),
      'actions.0.message.body: there is nothing to send. To send the query\'s result, add "transformers"',
    ],
    lost: [
      { trigger: { type: 'http-request', requestPattern: {} }, actions: [say('x')] },
      'actions.0.channelTarget: an HTTP request has no channel',
    ],
    shape: [stub('/a'), 'this is not a'],
  };
  const files = Object.entries(faulty).map(([name, [json]]) => [`message-mappings/${name}.json`, json]);
  const root = makeFolder({ 'db/prices.csv': PRICES, ...Object.fromEntries(files) });
  const { status, stdout, stderr } = spawnSync(process.execPath, ['dist/cli/main.js', 'check', '--root-dir', root], {
    encoding: 'utf8',
  });
  for (const [name, [, message]] of Object.entries(faulty))
    expect(stdout + stderr).toContain(`message-mappings/${name}.json: ${message}`);
  expect(status).toBe(1);
});

test('a folder with no messages loads neither them nor ws, until a WebSocket comes', () => {
  const script = `
    import http from 'node:http';
    import { Session } from 'node:inspector';
    const session = new Session();
    const loaded = [];
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => loaded.push(params.url));
    session.post('Debugger.enable');
    const { startServer } = await import('./dist/index.js');
    const mock = await startServer({ rootDir: process.argv[1], watch: false });
    const isLoaded = () => [/node_modules\\/ws\\//, /messages\\/(?!capability|send)/].map((name) => loaded.some((url) => name.test(url.replace(process.cwd(), ''))));
    const get = (path, headers) => new Promise((resolve) => http.get(mock.url + path, { headers, agent: false }, resolve));
    await get('/a', { Connection: 'Upgrade', Upgrade: 'h2c' });
    await get('/__admin/mappings');
    const before = isLoaded();
    await get('/a', { Connection: 'Upgrade', Upgrade: 'websocket' });
    console.log(JSON.stringify([before, isLoaded()]));
    await mock.close();`;
  const root = makeFolder({ 'mappings/a.json': stub('/a') });
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script, root], {
    encoding: 'utf8',
  });
  expect(stdout.trim(), stderr).toBe('[[false,false],[true,true]]');
});
