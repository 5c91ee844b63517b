import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startServer } from '../../../../src/index.js';
import { runImport } from '../../../../src/scaffold/import/run-import.js';
import { makeFolder } from '../../../support/folder.js';
import { send } from '../../../support/server.js';

/** Imports a source, and serves the folder, which must load with no warning. */
export async function imported(source, options = {}, files = {}) {
  const root = makeFolder(files);
  const summary = await runImport(root, source, options);
  const problems = [];
  const log = { info() {}, problem: ({ message }) => problems.push(message) };
  const server = await startServer({ rootDir: root, watch: false, log });
  onTestFinished(() => server.close());
  expect(problems).toEqual([]);
  const request = (url, method = undefined, body = undefined) =>
    send(server.url, url, { method, body, headers: body && { 'Content-Type': 'application/json' } });
  return {
    root,
    summary,
    request,
    notes: [...summary.notes, ...summary.written.notes].join('\n'),
    settings: JSON.parse(fs.readFileSync(path.join(root, 'WireMockCsv.json.conf'), 'utf8')).tables,
    column: async (table, name = 'id') => (await request(`/${table}?limit=5000`)).json.items.map((row) => row[name]),
  };
}

/** The message of an import that must fail, and leave its folder empty. */
export async function refusal(source, options = {}) {
  const root = makeFolder();
  const error = await runImport(root, source, options).then(
    () => expect.fail('It was imported.'),
    (error) => error,
  );
  expect(error.name).toBe('MockError');
  expect(fs.readdirSync(root)).toEqual([]);
  return error.message;
}

/** Text that a CSV file, a reader of it or a spreadsheet could take for something else. */
export const AWKWARD_TEXTS = [
  ...['', ' ', 'NULL', 'null', '\\N', 'N/A', '007', '1.10', '1e5', 'true', '2024-01-31', ' padded ', '#first'],
  ...['a,b;c|d\te', '"quoted"', "'", "'=1", 'one\ntwo', 'one\r\ntwo\r', '=1+1', '@ann', '+47 22', 'back\\slash\\'],
  ...['Ørn 😀 漢', '\uFEFFmark', '{"a":1}', '${id}', '{{now}}'],
];

/**
 * Each cell is a column's type, SQL for a value, and the JSON that must be served for it. Each type is a table, with a
 * null in its first row.
 */
export function cellTables(cells) {
  const types = [...new Set(cells.map(([type]) => type))];
  const rows = cells.map(([type, sql, json], at) => ({
    table: `t${types.indexOf(type)}`,
    id: at + 1,
    type,
    sql,
    json,
  }));
  const sql = [
    ...types.map(
      (type, at) => `CREATE TABLE t${at} (id INT PRIMARY KEY, v ${type}); INSERT INTO t${at} VALUES (0, NULL)`,
    ),
    ...rows.map(({ table, id, sql }) => `INSERT INTO ${table} VALUES (${id}, ${sql})`),
  ].join(';\n');
  const check = async ({ request }) => {
    for (const at of types.keys()) expect.soft((await request(`/t${at}/0`)).text).toBe('{"id":0}');
    for (const { table, id, type, json } of rows)
      expect.soft((await request(`/${table}/${id}`)).text, type).toBe(`{"id":${id}${json && `,"v":${json}`}}`);
  };
  return { sql, check, tableOf: (type) => `t${types.indexOf(type)}` };
}

/** In SQL that all three databases take. */
export const SHOP = `
  CREATE TABLE staff (id INT PRIMARY KEY, boss INT, FOREIGN KEY (boss) REFERENCES staff (id) ON DELETE SET NULL);
  CREATE TABLE customers (id INT PRIMARY KEY, email VARCHAR(40) NOT NULL UNIQUE, name VARCHAR(20), rep INT,
    FOREIGN KEY (rep) REFERENCES staff (id));
  CREATE TABLE products (sku VARCHAR(10) PRIMARY KEY, price DECIMAL(8, 2) NOT NULL DEFAULT 1.5 CHECK (price > 0));
  CREATE TABLE orders (id INT PRIMARY KEY, buyer INT NOT NULL, state VARCHAR(9) NOT NULL DEFAULT 'it''s new',
    placed TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP, FOREIGN KEY (buyer) REFERENCES customers (id));
  CREATE TABLE items (order_id INT, pos INT, sku VARCHAR(10), PRIMARY KEY (order_id, pos), UNIQUE (order_id, sku),
    FOREIGN KEY (order_id) REFERENCES orders (id) ON DELETE CASCADE, FOREIGN KEY (sku) REFERENCES products (sku));
  CREATE TABLE refunds (id INT PRIMARY KEY, order_id INT, pos INT, FOREIGN KEY (order_id, pos) REFERENCES items (order_id, pos));
  CREATE TABLE letters (recipient VARCHAR(40), FOREIGN KEY (recipient) REFERENCES customers (email));
  CREATE TABLE reviews (id INT PRIMARY KEY, sku VARCHAR(10), FOREIGN KEY (sku) REFERENCES products (sku));
  CREATE TABLE settings (id INT PRIMARY KEY, product_id VARCHAR(10));
  CREATE VIEW buyers AS SELECT DISTINCT buyer FROM orders;
  INSERT INTO staff VALUES (1, NULL), (2, 1), (3, 2), (4, 1);
  INSERT INTO customers VALUES (1, 'ann@corp.no', 'Ann Berg', 3), (2, 'bo@corp.no', 'Bo Lie', NULL), (3, 'cy@corp.no', 'Ann Berg', 4);
  INSERT INTO products VALUES ('o''clock?', 2), ('mug', 3), ('tin', 4);
  INSERT INTO orders (id, buyer) VALUES (10, 1), (11, 3), (12, 1), (13, 2);
  INSERT INTO items VALUES (10, 1, 'o''clock?'), (10, 2, 'mug'), (11, 1, 'tin'), (12, 1, 'mug'), (13, 1, 'mug');
  INSERT INTO refunds VALUES (1, 10, 2), (2, 11, 1);
  INSERT INTO letters VALUES ('ann@corp.no'), ('ann@corp.no'), ('cy@corp.no');
  INSERT INTO reviews VALUES (1, 'mug'), (2, 'tin'), (3, NULL);
  INSERT INTO settings VALUES (1, 'x'), (2, 'y')`;
