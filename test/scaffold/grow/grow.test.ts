import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { grow } from '../../../src/scaffold/grow/grow.js';
import { openFolder } from '../../support/data.js';
import { makeFolder, writeFiles } from '../../support/folder.js';
import { filesOf, served } from './served.js';

const SHOP = {
  'db/customers.csv':
    'id,name,email,address\n1,Ann Berg,ann@shop.no,Storgata 1\n2,Tom Lie,,Kaia 22\n3,Eva Roux,e@x.fr,Rue 3',
  'db/products.csv': 'id,label,price\n1,Tea,19.99\n2,Mug,7.50',
  'db/orders.csv': [
    'id,customerId,number,status,placed,shipped,shipAddress',
    '10,1,INV-010,open,2024-01-31,,Storgata 1',
    '11,1,INV-011,shipped,2024-02-10,2024-02-12,Storgata 1',
    '12,1,INV-012,open,2024-03-05,,Storgata 1',
    '13,2,INV-013,shipped,2024-03-05,2024-03-20,Kaia 22',
  ].join('\n'),
  'db/lines.csv': 'orderId,productId,quantity,total\n10,1,2,39.98\n10,2,1,7.50\n11,1,3,59.97\n13,2,4,30.00',
};
const withSettings = (tables, files = SHOP) => ({ ...files, 'WireMockCsv.json.conf': { tables } });
const listing = (root) => fs.readdirSync(root, { recursive: true }).sort();
const distinct = (rows, ...columns) => new Set(rows.map((row) => columns.map((name) => row[name]).join('|'))).size;

async function grown(files, sizes, options) {
  const root = makeFolder(files);
  const summary = await grow(root, { sizes, ...options });
  const tables = await served(root, 'large');
  expect(tables.problems).toEqual([]);
  return { root, summary, ...tables };
}

describe('rows', () => {
  test('children grow with their parent as unevenly as in the samples, and a parent only if it is named', async () => {
    const { customers, orders, lines, products } = await grown(SHOP, { customers: 300 });
    expect([customers, orders, lines, products].map(({ length }) => length)).toEqual([300, 400, 400, 2]);
    const counts = customers.map(({ id }) => orders.filter(({ customerId }) => customerId === id).length);
    expect([0, 1, 3].map((count) => counts.filter((one) => one === count).length)).toEqual([100, 100, 100]);
  });

  test("a row agrees with itself and its parent, and its dates lie in the samples' span", async () => {
    const { customers, orders } = await grown(SHOP, { customers: 50, orders: 500 });
    for (const { name, email } of customers.slice(3).filter(({ email }) => email))
      expect(email).toContain(name.split(' ')[1].toLowerCase().replace(/\W/g, ''));
    for (const { customerId, status, placed, shipped, shipAddress } of orders) {
      expect(shipAddress).toBe(customers[customerId - 1].address);
      expect(shipped === null).toBe(status === 'open');
      expect(placed >= '2024-01-31' && placed <= '2024-03-05').toBe(true);
      expect(shipped === null || (shipped > placed && shipped <= '2024-03-20')).toBe(true);
    }
    expect(distinct(orders, 'placed')).toBeGreaterThan(25);
    expect(distinct(orders, 'number')).toBe(500);
  });

  test("a child's dates follow its parent's", async () => {
    const payments = 'id,orderId,paid\n1,10,2024-02-01 10:00\n2,13,2024-03-06 08:15';
    const all = await grown({ ...SHOP, 'db/payments.csv': payments }, { orders: 400 });
    const placed = new Map(all.orders.map(({ id, placed }) => [id, placed]));
    expect(all.payments).toHaveLength(200);
    expect(all.payments.filter(({ orderId, paid }) => paid < placed.get(orderId))).toEqual([]);
  });

  test('a table that refers to itself stays a tree', async () => {
    const files = { 'db/staff.csv': 'id,boss\n1,\n2,1\n3,2\n4,2' };
    const { staff } = await grown(
      withSettings({ staff: { references: { boss: { table: 'staff', as: 'chief', inverse: 'team' } } } }, files),
      { staff: 103 },
    );
    const depth = ({ boss }, left = 3) => (boss === null ? 0 : left === 0 ? 99 : 1 + depth(staff[boss - 1], left - 1));
    expect(Math.max(...staff.map((one) => depth(one)))).toBe(2);
  });

  test('a key of two references takes every free pair, and no more', async () => {
    const files = withSettings({ lines: { primaryKey: ['orderId', 'productId'] } });
    expect(distinct((await grown(files, { lines: 8 })).lines, 'orderId', 'productId')).toBe(8);
    await expect(grow(makeFolder(files), { sizes: { lines: 9 } })).rejects.toThrow(
      'lines: orderId, productId must be unique, and 5 new rows need more than the 4 values that are left. Ask for fewer, or for more rows of orders or products.',
    );
  });

  test('a key keeps its form while that has room, and months count on into new years', async () => {
    const files = { 'db/lands.csv': 'code,size\nNO,5\nSE,7', 'db/sales.csv': 'year,month\n2023,12\n2024,1' };
    const keys = { lands: { primaryKey: 'code' }, sales: { primaryKey: ['year', 'month'] } };
    const { lands, sales } = await grown(withSettings(keys, files), { lands: 650, sales: 36 });
    expect(lands.filter(({ code }) => !/^[A-Z]{2}$/.test(code))).toEqual([]);
    expect([distinct(sales, 'year'), distinct(sales, 'month')]).toEqual([3, 12]);
  });

  test('references that share a column stay within one tenant', async () => {
    const files = withSettings(
      {
        users: { primaryKey: ['tenantId', 'no'] },
        tasks: {
          references: {
            'tenantId,owner': { table: 'users', as: 'own' },
            'tenantId,helper': { table: 'users', inverse: 'helped' },
          },
        },
      },
      {
        'db/tenants.csv': 'id,plan\n1,free\n2,paid',
        'db/users.csv': 'tenantId,no\n1,1\n1,2\n2,1',
        'db/tasks.csv': 'id,tenantId,owner,helper\n1,1,1,2\n2,2,1,1',
      },
    );
    const { users, tasks } = await grown(files, { tenants: 21, tasks: 200 });
    const has = (tenant, number) => users.some(({ tenantId, no }) => tenantId === tenant && no === number);
    expect(tasks.filter(({ tenantId, owner, helper }) => !has(tenantId, owner) || !has(tenantId, helper))).toEqual([]);
    expect(distinct(tasks, 'tenantId')).toBeGreaterThan(15);
  });

  test('another seed gives other rows, and a locale its own names', async () => {
    const root = makeFolder(SHOP);
    for (const seed of [1, 2]) await grow(root, { sizes: { customers: 9 }, seed, profile: `s${seed}` });
    expect(filesOf(root, 's1')).not.toEqual(filesOf(root, 's2'));
    expect((await grown(SHOP, { customers: 9 }, { locale: 'uk' })).customers[8].name).toMatch(/^\p{sc=Cyrillic}/u);
  });
});

describe('kinds of tables', () => {
  test('a file with its own spellings is written in the usual ones', async () => {
    const files = { 'db/t.csv': Buffer.from('1;Bjørn;1.234,50;01/02/2024\n2;Åse;7,25;03/04/2024', 'latin1') };
    const columns = { id: 'integer', who: 'text', sum: 'decimal', day: 'date' };
    const reading = { header: false, columns, encoding: 'latin1', decimalSeparator: ',', dateFormat: 'dd/MM/yyyy' };
    const { t } = await grown(withSettings({ t: reading }, files), { t: 50 });
    expect(t[0]).toEqual({ id: 1, who: 'Bjørn', sum: 1234.5, day: '2024-02-01' });
  });

  test("a JSON file's rows keep their nesting, and its other tables stay", async () => {
    const users = [
      { id: 1, home: { city: 'Oslo' }, tags: ['a'] },
      { id: 2, home: null, tags: [] },
    ];
    const all = await grown({ 'db/db.json': { users, colours: [{ id: 1 }] } }, { users: 10 });
    expect([all.users.length, all.colours.length]).toEqual([10, 1]);
    expect(all.model.table('users').columns).toMatchObject([
      { name: 'id', type: 'integer' },
      { name: 'home__city', isNested: true },
      { name: 'tags', type: 'json' },
    ]);
  });

  test("a script's tables keep their files' form and their sizes", async () => {
    const script = [
      'CREATE TEXT TABLE PEOPLE(ID INTEGER PRIMARY KEY,NAME VARCHAR(11) NOT NULL,PAY DECIMAL(5,2))',
      "SET TABLE PEOPLE SOURCE 'people.csv;fs=\\semi;ignore_first=true'",
      'CREATE MEMORY TABLE PETS(ID INTEGER PRIMARY KEY,OWNER INTEGER,NAME VARCHAR(20),FOREIGN KEY(OWNER) REFERENCES PEOPLE(ID))',
      "INSERT INTO PETS VALUES(1,2,'Rex')",
    ].join('\n');
    const people = Buffer.from('a;b;c\n1;Åse Berg;999.50\n2;"Tom; Lie";20.00\n', 'latin1');
    const { PEOPLE, PETS } = await grown({ 'csv/Database.script': script, 'csv/people.csv': people }, { people: 60 });
    expect(PEOPLE.slice(0, 2).map(({ NAME }) => NAME)).toEqual(['Åse Berg', 'Tom; Lie']);
    expect(PEOPLE.filter(({ NAME, PAY }) => NAME.length > 11 || PAY >= 1000)).toEqual([]);
    expect([PEOPLE.length, distinct(PETS, 'OWNER')]).toEqual([60, 30]);
  });
});

describe('generate', () => {
  test('can be edited without the table being read again', async () => {
    const { root, data } = await openFolder(withSettings({}));
    const version = data.versionOf('lines');
    writeFiles(root, withSettings({ lines: { generate: { total: 'commerce.price' } } }, {}));
    expect(await data.reload()).toBe(true);
    expect([data.versionOf('lines'), data.problems()]).toEqual([version, []]);
  });

  test("overrules a column with Faker's method, or with SQL on the row and its parents", async () => {
    const files = withSettings({
      products: { generate: { label: 'commerce.isbn' } },
      lines: { generate: { total: { sql: 'product.price * quantity' }, quantity: { sql: 'abs(random() % 50) + 1' } } },
    });
    const { products, lines, root } = await grown(files, { products: 20, lines: 200 });
    expect(products[19].label).toMatch(/^978-/);
    for (const { productId, quantity, total } of lines)
      expect(total).toBe(Number((products[productId - 1].price * quantity).toFixed(2)));
    await grow(root, { sizes: { products: 20, lines: 200 }, profile: 'again' });
    expect(filesOf(root, 'again')).toEqual(filesOf(root, 'large'));
  });
});

describe('what cannot be done leaves nothing behind', () => {
  const generate = (columns) => ({ lines: { generate: columns } });
  const unique = (rule) => ({ orders: { rules: { number: { unique: true, ...rule } } } });
  test.each([
    [{}, { orders: 3 }, 'orders=3: it has 4 sample rows, which are all kept. Ask for 4 or more.'],
    [{}, { order: 9 }, 'no table "order". Did you mean "orders"?'],
    [unique({ pattern: '^INV-0\\d\\d$' }), { orders: 101 }, /^orders.number: it must be unique.* after 100\./],
    [{ orders: { rules: { customerId: { unique: true } } } }, { orders: 9 }, 'or for more rows of customers.'],
    [generate({ totl: 'a.b' }), { lines: 9 }, 'tables.lines.generate.totl: no column "totl" in lines. Did you mean'],
    [generate({ total: 'comerce.price' }), { lines: 9 }, 'Did you mean "commerce.price"?'],
    [generate({ total: 'person.firstName' }), { lines: 9 }, 'which a column of type decimal cannot hold.'],
    [generate({ total: { sql: 'qty * 2' } }), { lines: 9 }, 'tables.lines.generate.total: no such column: qty'],
    [generate({ orderId: 'number.int' }), { lines: 9 }, 'the column refers to orders'],
    [generate({ total: { sql: 'quantity' }, quantity: { sql: 'total' } }), { lines: 9 }, 'needs lines.total needs'],
  ])('%j with %j', async (settings, sizes, message) => {
    const root = makeFolder(withSettings(settings));
    const before = listing(root);
    await expect(grow(root, { sizes })).rejects.toThrow(message);
    expect(listing(root)).toEqual(before);
  });

  test('a profile that exists, a full disk, and a stop', async () => {
    const root = makeFolder({ ...SHOP, 'profiles/mine/db/a.csv': 'id\n1' });
    const [before, sizes] = [listing(root), { orders: 5000 }];
    await expect(grow(root, { sizes, profile: 'mine' })).rejects.toThrow('profiles/mine: it exists');

    const stop = new AbortController();
    const onProgress = (table) => table === 'lines' && stop.abort();
    await expect(grow(root, { sizes, onProgress, signal: stop.signal })).rejects.toThrow('aborted');

    const full = Object.assign(new Error('ENOSPC: no space left on device, write'), { syscall: 'write' });
    const write = vi.spyOn(fs.promises, 'writeFile');
    onTestFinished(() => write.mockRestore());
    write.mockImplementationOnce((file) => fs.writeFileSync(file, 'id')).mockRejectedValueOnce(full);
    await expect(grow(root, { sizes })).rejects.toThrow('profiles/large/db/lines.csv: cannot be written: ENOSPC');
    expect(listing(root)).toEqual(before);
  });
});

test('the command says what it made for each column', () => {
  const cwd = makeFolder(SHOP);
  const run = (...words) =>
    spawnSync(process.execPath, [`${process.cwd()}/dist/cli/main.js`, ...words], {
      cwd,
      encoding: 'utf8',
    });
  const { stdout } = run('grow', 'orders=1,000');
  expect(stdout).toContain('orders: 1,000 rows from 4, in profiles/large/db/orders.csv\n');
  expect(stdout).toMatch(/number +counted on, from INV-014 to INV-1009\n/);
  expect(stdout).toContain('lines: 1,000 rows from 4, growing with orders');
  expect(stdout).toContain('"csvmock --profile large"');
  expect(run('sql', '--profile', 'large', '--json', 'SELECT count(*) AS n FROM orders').stdout).toBe('[{"n":1000}]\n');
  expect(run('grow', 'orders')).toMatchObject({ status: 1, stderr: expect.stringContaining('such as orders=1000000') });
});
