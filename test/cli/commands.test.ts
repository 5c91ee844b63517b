import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { makeFolder } from '../support/folder.js';

function csvmock(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [path.resolve('dist/cli/main.js'), ...args], {
    cwd,
    encoding: 'utf8',
  });
  return { status, stdout, stderr };
}

const stub = (transformerParameters) => ({
  request: { url: '/a' },
  response: { transformers: ['csv'], transformerParameters },
});

describe('csvmock check', () => {
  it('holds stubs to the contract that a flag names', () => {
    const paths = { '/a': { get: { responses: { 204: { description: 'nothing' } } } } };
    const root = makeFolder({ 'api.json': { openapi: '3.0.3', info: { title: 'A', version: '1' }, paths } });
    expect(csvmock(root, 'check', '--openapi', 'api.json').stdout).toContain('api.json: 0 of 1 operation');
  });

  it('passes the example', () => {
    expect(csvmock('.', 'check')).toMatchObject({
      status: 0,
      stdout: 'Checked 5 tables and 20 stubs: 0 errors, 0 warnings.\n',
    });
  });

  it('prints each problem with its place and fix, and exits 1', () => {
    const lines = { query: 'SELECT qty FROM order_lines WHERE id = ${id}' };
    const root = makeFolder({
      'db/order_lines.csv': 'id,quantity\n1,2',
      'db/broken.csv': 'a,b\n1,2,3',
      'mappings/orders.json': stub({ query: 'SELECT 1 AS id', subqueries: { lines } }),
      'mappings/typo.json': '{"request": }',
    });
    const { status, stdout } = csvmock('.', 'check', '--root-dir', root);
    expect(stdout).toContain(
      'error: mappings/orders.json: subqueries.lines.query: no column "qty" in order_lines. Did you mean "quantity"?',
    );
    expect(stdout).toContain('error: db/broken.csv line 2: 3 cells');
    expect(stdout).toMatch(/error: mappings\/typo.json.* line 1 column 13/);
    expect([status, stdout.split('\n').at(-2)]).toEqual([1, expect.stringContaining('3 errors')]);
  });

  it('passes with warnings alone', () => {
    const { status, stdout } = csvmock(
      makeFolder({ 'mappings/a.json': stub({ query: 'SELECT 1', maks: [] }) }),
      'check',
    );
    expect([status, stdout]).toEqual([0, expect.stringContaining('unknown key "maks". Did you mean "mask"?')]);
  });
});

describe('csvmock sql', () => {
  const files = { 'db/t.csv': 'id,name,on\n9007199254740993,山田,true\n2,"a\n\x1b[2Jb",' };

  it('prints an aligned table in which a cell cannot steer the terminal', () => {
    expect(csvmock(makeFolder(files), 'sql', 'SELECT * FROM t').stdout.split('\n')).toEqual([
      '              id  name         on',
      '----------------  -----------  ----',
      '9007199254740993  山田         true',
      '               2  a\\n\\x1b[2Jb',
      '(2 rows)',
      '',
    ]);
  });

  it('warns of a sum over text, apart from the rows', () => {
    const { stdout, stderr } = csvmock(makeFolder(files), 'sql', '--json', 'SELECT sum(name) AS n FROM t');
    expect(stdout).toBe('[{"n":0}]\n');
    expect(stderr).toContain('set tables.t.columns to {"name": "decimal"}');
  });

  it('prints exact JSON for scripts', () => {
    const { stdout } = csvmock(makeFolder(files), 'sql', '--json', 'SELECT id, "on" FROM t');
    expect(stdout).toBe('[{"id":9007199254740993,"on":true},\n{"id":2,"on":null}]\n');
  });

  it.each([
    [['SELECT nmae FROM t'], 'no column "nmae" in t. Did you mean "name"?\n'],
    [['DELETE FROM t'], 'DELETE is not allowed here: this only reads.\n'],
    [['SELECT * FROM t', '--max-rows', '1'], expect.stringContaining('--max-rows')],
    [['SELECT 1', '--root-dir', 'nowhere'], expect.stringMatching(/^There is no folder .*\n$/)],
  ])('%j fails with one line', (args, stderr) => {
    expect(csvmock(makeFolder(files), 'sql', ...args)).toEqual({ status: 1, stdout: '', stderr });
  });
});

describe('csvmock init', () => {
  it('writes a folder that csvmock check passes', () => {
    const root = makeFolder({ 'customers.csv': 'id,name\n1,Acme', 'orders.csv': 'id,customerId\n5,1' });
    expect(csvmock(root, 'init')).toMatchObject({ status: 0, stdout: expect.stringContaining('curl ') });
    expect(csvmock(root, 'check')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Checked 2 tables .* 0 errors/),
    });
  });
});

it('csvmock --help lists the commands and the flags for serving', () => {
  expect(csvmock('.', '--help').stdout).toMatch(/init.*check.*sql.*--port.*--query-timeout/s);
});
