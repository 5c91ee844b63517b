import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { runInit } from '../../../src/scaffold/init/run-init.js';
import { checkFolder } from '../../../src/server/check-folder.js';
import { makeFolder } from '../../support/folder.js';

/** The settings that init writes for tables given as lines with spaces between. The folder must load cleanly. */
async function found(tables) {
  const files = Object.entries(tables).map(([name, lines]) => [`db/${name}.csv`, `${lines.replaceAll(' ', '\n')}\n`]);
  const rootDir = makeFolder(Object.fromEntries(files));
  await runInit({ rootDir, files: [] });
  expect((await checkFolder({ rootDir })).problems).toEqual([]);
  return JSON.parse(fs.readFileSync(`${rootDir}/WireMockCsv.json.conf`, 'utf8')).tables ?? {};
}

const PARENTS = {
  shippers: 'id,name 1,a 2,b 3,c',
  departments: 'id,name 1,a 2,b',
  employees: 'id,name 1,a 2,b 3,c 4,d',
  addresses: 'id,street 1,a 2,b',
  countries: 'iso,name NOR,a SWE,b DNK,c',
};
const parentOf = async (column, ...values) => {
  const orders = `id,${column} ${values.map((value, at) => `${at + 1},${value}`).join(' ')}`;
  const reference = (await found({ ...PARENTS, orders })).orders.references?.[column];
  return reference?.table ?? reference;
};

describe('a reference', () => {
  test.each([
    ['shipVia', [1, 3, ''], 'shippers'],
    ['dept_no', [2, 2], 'departments'],
    ['billingAddressId', [1, 2], 'addresses'],
    ['SupportRepId', [3, 4], 'employees'],
    ['created_by', [1, 1], 'employees'],
    ['origin', ['NOR', 'DNK', 'SWE'], 'countries'],
    ['parent_id', ['', 1], 'orders'],
    ['return_address_id', ['', ''], 'addresses'],
    ['shipperId', [1, 99], 'shippers'],
  ])('is found in %s', async (column, values, parent) => {
    expect(await parentOf(column, ...values)).toBe(parent);
  });

  test.each([['boxes'], ['shipDays'], ['shipWeight'], ['employees'], ['employee_count'], ['externalId'], ['lineNo']])(
    'is not invented from the small numbers of %s',
    async (column) => {
      expect(await parentOf(column, 1, 2, 2)).toBeUndefined();
    },
  );

  test('that the name only hints at needs every value to fit, also a late one', async () => {
    const keys = Array.from({ length: 30 }, (_, at) => at + 1);
    const shippers = `id ${keys.join(' ')}`;
    const orders = `id,shipVia ${keys.map((key) => `${key},${key}`).join(' ')} 31,77`;
    expect((await found({ shippers, orders })).orders).toEqual({ primaryKey: 'id' });
  });

  test("that the server would guess is undone by values of another kind than the parent's", async () => {
    expect(await parentOf('employeeId', 'ext_a', 'ext_b', 'ext_c')).toBeNull();
  });

  test('has several columns where its parent has such a key', async () => {
    const tables = await found({ lines: 'orderNo,lineNo 1,1 1,2 2,1', returns: 'id,orderNo,lineNo 1,1,2 2,2,1' });
    expect(tables.lines).toEqual({ primaryKey: ['orderNo', 'lineNo'] });
    expect(tables.returns.references).toEqual({ 'orderNo,lineNo': 'lines' });
  });

  test('gets a name where two would clash', async () => {
    const { flights } = await found({ airports: 'code OSL BGO', flights: 'id,fromAirport,toAirport 1,OSL,BGO' });
    expect(flights.references.toAirport).toEqual({
      table: 'airports',
      as: 'airportByToAirport',
      inverse: 'flightsByToAirport',
    });
  });
});

test.each([
  ['userId,name 1,a 1,b', 'a column that is named like no part of a key'],
  ['userId,postId 1,1 1,1', 'a repeated pair'],
])('%s has no key, because of %s', async (likes) => {
  expect((await found({ likes })).likes).toBeUndefined();
});

test.each([
  ['id,region 1,NULL 2,WA', ['NULL']],
  ['id,region,total 1,\\N,NA 2,WA,5', ['NA', '\\N']],
  ['id,region,total 1,NA,NA 2,EU,5', ['NA']],
  ['id,region,total 1,NA,4 2,NA,5 3,EU,', undefined],
])('the null words of %s are %j', async (rows, nullValues) => {
  expect((await found({ rows })).rows.nullValues).toEqual(nullValues);
});

test('one NULL among the names of a file that has empty cells stays a name', async () => {
  const rootDir = makeFolder({ 'db/people.csv': 'id,name,age\n1,NULL,4\n2,Berg,\n' });
  expect(await runInit({ rootDir, files: [] })).toContain('"NULL" is served as text');
});
