import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { HOST } from '../load.js';
import {
  alternate,
  inSeconds,
  median,
  medianRatio,
  type Parts,
  printTable,
  random,
  type Settings,
  times,
  whole,
} from '../rounds.js';
import { csvmock, type Launch, using } from '../servers.js';
import { compared, timeStarts } from '../starts/time-starts.js';

const RESOURCES = 10;
const ROWS = 1000;
const MEGABYTE = 1_000_000;
const PROBE = '/things0/5';

const local = (file: string): string => fileURLToPath(new URL(file, import.meta.url));
const ref = (name: string): object => ({ $ref: `#/components/schemas/${name}` });
const json = (schema: object): object => ({ description: 'A body.', content: { 'application/json': { schema } } });

function thing(parent: number): object {
  const properties = {
    id: { type: 'integer', readOnly: true },
    name: { type: 'string', minLength: 1, maxLength: 80, description: 'What its owner calls it, in any language.' },
    status: { type: 'string', enum: ['new', 'used', 'broken'] },
    price: { type: 'number', minimum: 0, description: 'In the currency of the shop, with tax.' },
    code: { type: 'string', pattern: '^[A-Z]{2}-[0-9]{4}$', example: 'AB-1234' },
    made: { type: 'string', format: 'date-time' },
    tags: { type: 'array', items: { type: 'string' } },
    ...(parent >= 0 && { parent: ref(`Thing${parent}`) }),
  };
  return { type: 'object', required: ['id', 'name', 'status'], properties };
}

function pathsOf(at: number): [string, object][] {
  const [one, requestBody] = [json(ref(`Thing${at}`)), json(ref(`Thing${at}`))];
  const missing = (): object => ({ 404: json(ref('Problem')) });
  const query = [
    { name: 'status', in: 'query', schema: { type: 'string', enum: ['new', 'used', 'broken'] } },
    { name: 'limit', in: 'query', schema: { type: 'integer', minimum: 1, maximum: 100 } },
  ];
  const collection = {
    get: { parameters: query, responses: { 200: json({ type: 'array', items: ref(`Thing${at}`) }) } },
    post: { requestBody, responses: { 201: one } },
  };
  const item = {
    parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer', minimum: 1 } }],
    get: { responses: { 200: one, ...missing() } },
    put: { requestBody, responses: { 200: one, ...missing() } },
    delete: { responses: { 204: { description: 'It is gone.' }, ...missing() } },
  };
  return [
    [`/things${at}`, collection],
    [`/things${at}/{id}`, item],
  ];
}

/** Each resource has five operations. Each schema but the first refers to an earlier one. */
function contractText(resources: number, kind: string): string {
  const all = Array.from({ length: resources }, (_, at) => at);
  const things = all.map((at) => [`Thing${at}`, thing(at === 0 ? -1 : Math.floor(at / 10))]);
  const Problem = { type: 'object', properties: { title: { type: 'string' } } };
  const contract = {
    openapi: '3.0.3',
    info: { title: 'Things', version: '1' },
    paths: Object.fromEntries(all.flatMap(pathsOf)),
    components: { schemas: { Problem, ...Object.fromEntries(things) } },
  };
  return kind === 'json' ? JSON.stringify(contract, null, 2) : stringify(contract, { aliasDuplicateObjects: false });
}

function writeContract(root: string, resources: number, kind: string): string {
  const file = path.join(root, `api.${kind}`);
  fs.mkdirSync(root, { recursive: true });
  fs.writeFileSync(file, contractText(resources, kind));
  return file;
}

const ours = (file: string): Launch => ({
  command: (port) => [...csvmock(path.dirname(file)).command(port), '--openapi', file, '--openapi-validation', 'hard'],
  probe: PROBE,
});

/** With its log off, since csvmock logs no request either. */
const prism = (file: string): Launch => ({
  command: (port) => [
    process.execPath,
    local('../../node_modules/@stoplight/prism-cli/dist/index.js'),
    ...['mock', file, '--errors', '--verboseLevel', 'silent', '--port', port, '--host', HOST],
  ],
  probe: PROBE,
});

/** Answers from one contract, with validation on, beside Prism's; and the same from the tables that init writes. */
async function besidePrism(settings: Settings): Promise<void> {
  const [file = '', withTables = ''] = ['contract', 'contract-tables'].map((name) =>
    writeContract(path.join(settings.folder, name), RESOURCES, 'yaml'),
  );
  const init = ['init', '--root-dir', path.dirname(withTables), '--openapi', withTables, '--rows', String(ROWS)];
  execFileSync(process.execPath, [local('../../../dist/cli/main.js'), ...init]);
  const launches = { prism: prism(file), contract: ours(file), tables: ours(withTables) };
  const nextUrl = (): string =>
    `/things${random(RESOURCES)}${random(2) ? `/${random(ROWS) + 1}` : '?status=used&limit=1'}`;
  const rates = await using(launches, async (servers) => {
    for (const { port } of Object.values(servers)) {
      const { status } = await fetch(`http://${HOST}:${port}/things0?limit=101`);
      assert.ok(status === 400 || status === 422, `a request that breaks the contract got ${status}`);
    }
    const contender = (name: keyof typeof servers) => ({ server: servers[name], nextUrl });
    return alternate(
      { prism: contender('prism'), contract: contender('contract'), tables: contender('tables') },
      settings,
    );
  });
  const starts = await timeStarts(launches, Math.min(settings.rounds, 5));
  const row = (title: string, name: keyof typeof launches): string[] => [
    title,
    whole(median(rates[name])),
    times(medianRatio(rates[name], rates.prism)),
    inSeconds(median(starts[name].ms)),
    times(medianRatio(starts[name].ms, starts.prism.ms)),
  ];
  printTable(`A contract of ${RESOURCES * 5} operations, with validation on`, [
    ['server', 'a second', '÷ Prism', 'start', '÷ Prism'],
    row('Prism 5.14.2', 'prism'),
    row('csvmock, from the contract', 'contract'),
    row(`csvmock, from ${RESOURCES} tables of ${whole(ROWS)} rows`, 'tables'),
  ]);
}

async function largeContracts({ folder, rounds }: Settings): Promise<void> {
  const rows: string[][] = [];
  for (const kind of ['json', 'yaml']) {
    const bytesEach = contractText(200, kind).length / 200;
    const launchOf = (megabytes: number): Launch =>
      ours(
        writeContract(path.join(folder, `contract-${megabytes}`), Math.round((megabytes * MEGABYTE) / bytesEach), kind),
      );
    const { small, large } = await timeStarts({ small: launchOf(1), large: launchOf(10) }, Math.min(rounds, 3));
    rows.push([kind.toUpperCase(), ...compared(small.ms, large.ms, inSeconds)]);
  }
  printTable('From the start to the first answer', [['contract', '1 MB', '10 MB', '÷ 1 MB'], ...rows]);
}

export const parts: Parts = { contract: besidePrism, 'large-contracts': largeContracts };
