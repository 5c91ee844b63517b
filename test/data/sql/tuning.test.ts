import { describe, expect, it } from 'vitest';
import { spelledDatum } from '../../../src/data/sql/datum.js';
import { fill } from '../../../src/data/sql/fill.js';
import { foldOptionalFilters } from '../../../src/data/sql/optional-filters.js';
import { indexesOf } from '../../../src/data/store/indexes.js';
import { Query } from '../../../src/data/transformer/query.js';
import { openFolder } from '../../support/data.js';

const rows = (count, row) => Array.from({ length: count }, (_, at) => row(at + 1)).join('\n');
const SHOP = {
  // Ids and cities are scrambled, so that the order of any index differs from the file's.
  'db/customers.csv': `id,city,score,email\n${rows(600, (n) => `${((n * 7) % 600) + 1},C${(n * 11) % 40},${n % 5},U${n}@x.test`)}`,
  'db/orders.csv': `id,customerId,total\n${rows(900, (n) => `${901 - n},${((n * 13) % 600) + 1},${n % 17}`)}`,
};

/** The statement that would run, and SQLite's plan for it. */
function planOf({ engine }, sql, values = {}) {
  const query = new Query(sql, 'query', 0, []);
  const { layout, holes } = query.layOut(query.inputs.map(({ name }) => values[name] && [spelledDatum(values[name])]));
  const { prepared, bindings } = engine.prepare(layout, fill(layout, holes));
  const steps = engine.database.sqlite.prepare(`EXPLAIN QUERY PLAN ${prepared.source}`).all(bindings.map(() => null));
  return { source: prepared.source, plan: steps.map(({ detail }) => detail).join('\n') };
}

describe('indexes', () => {
  it.each([
    'SELECT * FROM customers WHERE id = ${x}',
    'SELECT * FROM customers c WHERE ${x} = c."ID"',
    'SELECT * FROM customers WHERE id IN (${x}, 2)',
    'SELECT * FROM customers WHERE id BETWEEN ${x} AND 9',
    'SELECT * FROM customers WHERE id > ${x}',
    "SELECT * FROM customers WHERE id = ${x} OR email = '${x}'",
    "SELECT * FROM customers WHERE lower(email) = '${x}'",
    "SELECT * FROM customers WHERE email = '${x}' COLLATE BINARY",
    "SELECT * FROM customers WHERE ('${x}' = '' OR city = '${x}') AND ('${y}' = '' OR email = '${y}')",
    "SELECT * FROM customers WHERE '${y}' = '' AND (${x} IS NULL OR city = ${x})",
    'SELECT * FROM orders o JOIN customers c ON c.id = o.customerId WHERE o.id = ${x}',
    'SELECT * FROM orders o, customers c WHERE c.id = o.customerId AND c.email = ${x}',
    'SELECT * FROM orders LEFT JOIN customers USING (id) WHERE customerId = ${x}',
    'SELECT (SELECT sum(total) FROM orders WHERE customerId = c.id) FROM customers c WHERE id = ${x}',
    'SELECT * FROM customers WHERE id IN (SELECT customerId FROM orders WHERE id = ${x})',
    'WITH v AS (SELECT o.id AS n, c.email FROM orders o JOIN customers c ON c.id = o.customerId) SELECT * FROM v WHERE email = ${x}',
    'SELECT * FROM (SELECT * FROM customers ORDER BY city DESC) WHERE id = ${x} ORDER BY score',
    'UPDATE orders SET total = 0 WHERE id = ${x}',
    'DELETE FROM orders WHERE customerId = ${x}',
  ])('let SQLite look rows up for %s', async (sql) => {
    const { data } = await openFolder(SHOP);
    const { plan } = planOf(data, sql, { x: '5' });
    expect(plan).toMatch(/SEARCH/);
    expect(plan).not.toMatch(/SCAN|AUTOMATIC/);
  });

  it('serve the order of a page too', async () => {
    const { data } = await openFolder(SHOP);
    for (const sql of ['WHERE city = ${x} ORDER BY id', 'WHERE city = ${x} ORDER BY score DESC', 'ORDER BY email']) {
      expect(planOf(data, `SELECT * FROM customers ${sql} LIMIT 5`, { x: 'C1' }).plan).not.toMatch(/TEMP B-TREE/);
    }
  });

  it('serve an order that is given by label or position', async () => {
    const { data } = await openFolder(SHOP);
    for (const order of ['mail', '2 DESC']) {
      const sql = `SELECT email AS mail, score FROM customers WHERE city = 'C1' ORDER BY ${order} LIMIT 5`;
      expect(planOf(data, sql).plan).not.toMatch(/TEMP B-TREE/);
    }
  });

  it.each(['max(at)', 'min(at)'])('give %s without a scan', async (call) => {
    const at = (n) => `2024-03-01T${n % 2 ? '10:00:00Z' : '11:00:00+02:00'}`;
    const { data, value } = await openFolder({ 'db/t.csv': `g,at\n${rows(600, (n) => `${n % 15},${at(n)}`)}\n1,` });
    for (const where of ['', 'WHERE g = 1']) {
      expect(planOf(data, `SELECT ${call} FROM t ${where}`).plan).toMatch(/SEARCH t USING COVERING INDEX/);
      expect(await value(`SELECT ${call} FROM t ${where}`)).toBe(at(Number(call === 'max(at)')));
    }
  });

  it('leave a count by one of them, and a LIKE of ASCII text, as SQLite would run them', async () => {
    const { data } = await openFolder(SHOP);
    expect(planOf(data, 'SELECT count(*) FROM customers WHERE city = ${x}', { x: 'C1' }).source).not.toContain('clock');
    const like = (x) => planOf(data, "SELECT id FROM customers WHERE city LIKE '%' || ${x}", { x }).source;
    expect([like('e').includes('fold'), like('é').includes('fold')]).toEqual([false, true]);
  });

  it('are made when a mapping is prepared, for the far side of a join only', async () => {
    const { data, endpoint } = await openFolder(SHOP);
    endpoint('SELECT * FROM orders o JOIN customers c ON c.id = o.customerId WHERE o.total = ${t}').prepare();
    const keysOf = (table) => indexesOf(data.engine.database.sqlite, table).map(({ keys }) => keys);
    expect([keysOf('orders'), keysOf('customers')]).toEqual([['"total"'], ['"id"']]);
  });

  it('stay few however requests filter and sort', async () => {
    const { data, endpoint, get } = await openFolder(SHOP);
    const list = endpoint('SELECT id FROM customers WHERE "${f}" = 1 ORDER BY ${a} ${dir}, ${b} LIMIT 1');
    const names = ['id', 'city', 'score', 'email'];
    for (const f of names)
      for (const a of names) for (const b of names) await get(list, { query: { f, a, b, dir: 'desc' } });
    expect(indexesOf(data.engine.database.sqlite, 'customers').length).toBeLessThanOrEqual(8 + names.length);
  });

  it('spare a short page the time guard, which a scan and a join get', async () => {
    const { data } = await openFolder(SHOP);
    expect(planOf(data, 'SELECT * FROM customers WHERE id = ${x} LIMIT 9', { x: '1' }).source).not.toContain('clock');
    expect(planOf(data, "SELECT * FROM customers WHERE email LIKE '%a'").source).toContain('clock');
    expect(planOf(data, 'SELECT count(*) FROM customers, orders').source).toContain('clock');
  });
});

describe('an index never changes an answer', () => {
  const QUERIES = [
    'SELECT id FROM customers',
    'SELECT city FROM customers LIMIT 7',
    "SELECT id FROM customers WHERE city = 'C3'",
    "SELECT id FROM customers WHERE city IN ('C9', 'C1')",
    'SELECT id FROM customers WHERE id < 30',
    'SELECT id FROM customers WHERE id > 500 LIMIT 3',
    "SELECT id FROM customers WHERE id = 9 OR city = 'C2'",
    'SELECT id FROM customers ORDER BY score DESC LIMIT 9',
    'SELECT DISTINCT city FROM customers',
    'SELECT DISTINCT * FROM customers WHERE id < 9',
    'SELECT group_concat(id) FROM customers WHERE id < 30',
    "SELECT json_group_array(id) || '' FROM customers GROUP BY city",
    'SELECT score FROM customers GROUP BY score',
    'SELECT id FROM customers GROUP BY city',
    'SELECT first_value(id) OVER (PARTITION BY city) FROM customers ORDER BY id',
    'SELECT upper(c.email), count(*) FROM customers c WHERE id < 99 GROUP BY score',
    'SELECT * FROM customers GROUP BY 2 LIMIT 3',
    'SELECT (SELECT id FROM customers WHERE id > 100)',
    'SELECT id FROM (SELECT id FROM customers WHERE id < 30)',
    'SELECT id FROM (SELECT * FROM (SELECT * FROM customers WHERE id < 30 ORDER BY score DESC))',
    'SELECT id FROM (SELECT * FROM customers ORDER BY score DESC, email) GROUP BY city',
    'SELECT id, max(score) FROM customers WHERE id > 30',
    'SELECT id, min(score) FROM customers GROUP BY city',
    'SELECT last_value(id) OVER w FROM customers WHERE id < 30 WINDOW w AS (ORDER BY score) ORDER BY id',
    'SELECT id, score FROM customers WHERE id < 20 UNION ALL SELECT id, total FROM orders WHERE id < 20 ORDER BY 2 DESC',
    'WITH c AS (SELECT id FROM customers WHERE id < 30) SELECT id FROM c',
    'SELECT id FROM customers WHERE id < 20 UNION ALL SELECT id FROM orders WHERE id < 20',
    'SELECT id FROM (SELECT id, row_number() OVER () AS n FROM customers) WHERE n < 5',
    'SELECT o.id FROM orders o CROSS JOIN customers c ON c.id = o.customerId WHERE c.id < 9',
  ];

  it('gives what SQLite gives on the bare tables', async () => {
    const { data, column } = await openFolder(SHOP);
    const { sqlite } = data.engine.database;
    const expected = QUERIES.map((sql) => sqlite.prepare(sql).pluck().all());
    for (const keys of ['id', 'city, id DESC', 'score DESC, city', 'city, email'])
      sqlite.exec(`CREATE INDEX "${keys}" ON customers (${keys})`);
    sqlite.exec('CREATE INDEX o ON orders (id)');
    for (const [at, sql] of QUERIES.entries()) expect(await column(sql), sql).toEqual(expected[at]);
  });

  it('keeps the file’s order under a primary key', async () => {
    const { column } = await openFolder({
      'db/t.csv': 'id\n3\n1\n2',
      'WireMockCsv.json.conf': { tables: { t: { primaryKey: 'id' } } },
    });
    expect(await column('SELECT id FROM t')).toEqual([3, 1, 2]);
  });

  it('keeps the labels that the author’s SQL has', async () => {
    const { get } = await openFolder();
    expect(await get('SELECT (SELECT name FROM pets)')).toEqual([{ '(SELECT name FROM pets)': 'Rex' }]);
  });
});

describe('optional filters', () => {
  it.each([
    ["WHERE (?1 = '' OR a = ?1)", 'WHERE (a = ?1)'],
    ["WHERE ('' = '' OR a = '') AND b ORDER BY c", 'WHERE b ORDER BY c'],
    ["WHERE '' = '' OR a = 1 AND b LIMIT 1", 'LIMIT 1'],
    ["JOIN u ON '' = '' OR a WHERE ?1 = ''", 'JOIN u ON 1 = 1 WHERE 1 = 0'],
    ["WHERE ?1 <> '' AND a BETWEEN 1 AND 2", 'WHERE a BETWEEN 1 AND 2'],
    ['WHERE a IN (SELECT b FROM u WHERE NULL IS NULL OR b = NULL)', 'WHERE a IN (SELECT b FROM u )'],
    ["WHERE NOT ?1 = '' OR a", "WHERE NOT ?1 = '' OR a"],
    ["WHERE CASE WHEN a OR '' = '' THEN 0 END", "WHERE CASE WHEN a OR '' = '' THEN 0 END"],
    ["WHERE a BETWEEN 0 AND '' = ''", "WHERE a BETWEEN 0 AND '' = ''"],
    ["WHERE ?2 = '' OR a", "WHERE ?2 = '' OR a"],
  ])('%s becomes %s', (written, folded) => {
    const sql = foldOptionalFilters(`SELECT 1 FROM t ${written}`, [spelledDatum('x'), spelledDatum(' ')]);
    expect(sql.replace(/\s+/g, ' ').trim()).toBe(`SELECT 1 FROM t ${folded}`);
  });

  it('give each request its own answer from one mapping', async () => {
    const { endpoint, get } = await openFolder();
    const query =
      "SELECT id FROM people WHERE ('${c}' = '' OR address__city = '${c}') AND ('${z}' = '' OR zip = '${z}')";
    const list = endpoint({ query, resultType: 'array' });
    const answers = [];
    for (const request of ['c=Oslo', '', 'z=75001', 'c=Oslo&z=00042', 'c=+', 'c=Paris'])
      answers.push(await get(list, request));
    expect(answers).toEqual([[1, 3], [1, 2, 3], [2], [3], [], [2]]);
  });
});
