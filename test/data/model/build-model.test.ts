import { expect, test } from 'vitest';
import { buildModel } from '../../../src/data/model/build-model.js';

/** A column is an integer unless it says `name:type`. A `*` marks the declared key. */
const table = (name, columns) => ({
  name,
  columns: columns.split(',').map((column) => {
    const [own, type = 'integer'] = column.replace('*', '').split(':');
    return { name: own, type };
  }),
  primaryKey: columns.split(',').flatMap((column) => (column.startsWith('*') ? column.slice(1).split(':')[0] : [])),
});

const referencesIn = ({ tables }) =>
  tables.flatMap(({ references }) =>
    references.map(
      ({ child, columns, parent, as, inverse }) =>
        `${child.name}.${columns.map(({ name }) => name)} > ${parent.name} (${as}, ${inverse})`,
    ),
  );

test('keys and references are guessed from names', () => {
  const model = buildModel(
    [
      table('categories', 'CategoryID,name:text'),
      table('people', 'id,paid,name:text'),
      table('items', '*sku:text,category_id,name:text'),
      table('Sales Export (1)', 'Sale ID,Person ID,sku:text,itemId:date,parentId'),
    ],
    {},
  );
  expect(model.tables.map(({ key }) => key.map(({ name }) => name).join())).toEqual([
    'CategoryID',
    'id',
    'sku',
    'Sale ID',
  ]);
  expect(referencesIn(model)).toEqual([
    'items.category_id > categories (category, items)',
    'Sales Export (1).Person ID > people (Person, Sales Export (1))',
    'Sales Export (1).sku > items (item, Sales Export (1))',
  ]);
});

test('relations that want one name get longer ones, and a warning names the setting', () => {
  const tables = [table('towns', 'id'), table('trips', 'id,fromId,toId,townId')];
  const model = buildModel(tables, { trips: { references: { fromId: 'towns', toId: 'towns', townId: null } } });
  expect(referencesIn(model)).toEqual([
    'trips.fromId > towns (from, tripsByFrom)',
    'trips.toId > towns (to, tripsByTo)',
  ]);
  expect(model.problems[0]).toEqual({
    severity: 'warning',
    message:
      'tables.trips.references.fromId: towns has another "trips", so this relation is "tripsByFrom". Name it with "inverse".',
  });
});

test.each([
  [{ references: { n: 'twons' } }, 'references.n: no table "twons". Did you mean "towns"?'],
  [{ references: { m: 'towns' } }, 'references.m: no column "m" in t.'],
  [{ references: { n: 'logs' } }, 'logs has no key to refer to'],
  [{ references: { 'id,n': 'towns' } }, "one column for each of towns's key"],
  [
    { references: { n: { table: 'towns', onDelete: 'setNull' } }, rules: { n: { required: true } } },
    '"setNull" cannot hold',
  ],
  [{ rules: { n: { minimun: 1 } } }, 'rules.n: unknown keyword "minimun". Did you mean "minimum"?'],
  [{ rules: { s: { minimum: 1 } } }, '"minimum" says nothing of a column of type text'],
  [{ rules: { n: { enum: ['1'] } } }, 'values that a column of type integer cannot hold'],
  [{ rules: { n: { minimum: 2, maximum: 1 } } }, 'no value fits'],
  [{ rules: { s: { enum: ['a'], default: 'b' } } }, 'the default "b" must be one of "a".'],
  [{ rules: { s: { format: 'emial' } } }, 'unknown format "emial"'],
  [{ rules: { s: { pattern: '(' } } }, 'Invalid regular expression'],
])('the setting %j is an error', (settings, cause) => {
  const { problems } = buildModel([table('towns', 'id'), table('logs', 'at'), table('t', 'id,n,s:text')], {
    T: settings,
  });
  expect(problems).toEqual([{ severity: 'error', message: expect.stringContaining(cause) }]);
});
