import { describe, expect, test } from 'vitest';
import { read } from './read.js';

describe('one table, however it is laid out', () => {
  test.each([
    ['commas', 'id,name,price\n1,Zoë,2.5\n2,"Bo, Jr",7\n'],
    ['semicolons and decimal commas', 'id;name;price\n1;Zoë;2,5\n2;Bo, Jr;7,0\n'],
    ['tabs', 'id\tname\tprice\r\n1\tZoë\t2.5\r\n2\tBo, Jr\t7'],
    ['pipes', 'id|name|price\r1|Zoë|2.5\r2|Bo, Jr|7\r'],
    ['mixed line ends', 'id,name,price\n1,Zoë,2.5\r\n2,"Bo, Jr",7\r'],
    ['a sep= line', 'sep=~\nid~name~price\n1~Zoë~2.5\n2~Bo, Jr~7\n'],
    ['every cell quoted', '"id";"name";"price"\n"1";"Zoë";"2.5"\n"2";"Bo, Jr";"7"\n'],
    ['a space after each comma', 'id, name, price\n1, Zoë, 2.5\n2, "Bo, Jr", 7\n'],
    ['spaces in the rows only', 'id,name,price\n1, Zoë, 2.5\n2, "Bo, Jr", 7\n'],
    ['spaces around one quoted cell', 'id,name,price\n1,Zoë,2.5\n2, "Bo, Jr" ,7\n'],
    ['aligned columns', 'id | name   | price\n1  | Zoë    | 2.5\n2  | Bo, Jr | 7\n'],
    ['empty rows and columns', '\n,id,name,,price,\n,,,,,\n,1,Zoë,,2.5,\n \n,2,"Bo, Jr",,7,\n\n'],
    ['a separator after every row', 'id,name,price\n1,Zoë,2.5,\n2,"Bo, Jr",7,\n'],
    ['a padded title', 'Prices,,\n,,\nid,name,price\n1,Zoë,2.5\n2,"Bo, Jr",7\n'],
    ['a bare title', 'Prices\nid,name,price\n1,Zoë,2.5\n2,"Bo, Jr",7\n'],
    ['a title with a comma', 'Prices, March\nid;name;price\n1;Zoë;2,5\n2;Bo, Jr;7,0\n'],
    ['a title of several lines', 'Prices\nExported:,2024-01-31\n\nid,name,price\n1,Zoë,2.5\n2,"Bo, Jr",7\n'],
    ['comment lines', '# one, two, three, four\n# five\nid,name,price\n1,Zoë,2.5\n2,"Bo, Jr",7\n'],
    ['Ctrl-Z at the end', 'id,name,price\n1,Zoë,2.5\n2,"Bo, Jr",7\n\x1a'],
  ])('%s', async (_, text) => {
    expect(await read(text)).toMatchObject({
      names: ['id', 'name', 'price'],
      rows: [
        [1, 'Zoë', 2.5],
        [2, 'Bo, Jr', 7],
      ],
      warnings: [],
    });
  });
});

describe('the header is not taken for a title', () => {
  test.each([
    ['of one column with commas', 'name\nBerg, Ada\nCosta, Bo\n', ['name'], [['Berg, Ada'], ['Costa, Bo']]],
    ['of one column with a gap', 'name\n\nBerg, Ada\nBo\n', ['name'], [['Berg, Ada'], ['Bo']]],
    ['of one column of decimals', 'price\n1,5\n2,25\n', ['price'], [[1.5], [2.25]]],
    [
      'over lists',
      'a,tags\nx,p;q;r\ny,s;t;u\n',
      ['a', 'tags'],
      [
        ['x', 'p;q;r'],
        ['y', 's;t;u'],
      ],
    ],
    [
      'when it starts with #',
      '# of items,name\n1,a\n2,b\n',
      ['# of items', 'name'],
      [
        [1, 'a'],
        [2, 'b'],
      ],
    ],
    ['when it names one column of two', 'name,\nAda,1\n', ['name', 'column2'], [['Ada', 1]]],
    ['when it is alone', 'id,name', ['id', 'name'], []],
    ['when it holds years', 'city,2023,2024\nOslo,1,2\n', ['city', '2023', '2024'], [['Oslo', 1, 2]]],
    [
      'over sparse rows',
      'a,b,c\nx\n\ny,z,w\nv,1,2\n',
      ['a', 'b', 'c'],
      [
        ['x', null, null],
        ['y', 'z', 'w'],
        ['v', '1', '2'],
      ],
    ],
  ])('%s', async (_, text, names, rows) => {
    expect(await read(text)).toMatchObject({ names, rows });
  });
});

describe('a guess that could be wrong is a warning', () => {
  test.each([
    ['Customers\nname,city\nAda,Oslo\n', /line 1: taken for a title, and line 2 for the header.*tables\.t\.header/],
    ['Export\n\nid\n1\n2\n', /line 1: taken for a title, and line 3 for the header/],
    ['Export\n\nname\nAda\nBo\n', /line 1: taken for the header. If it is a title/],
    ['1,Ada\n2,Bo\n', /line 1: taken for the header, but "1" looks like data.*tables\.t\.header/],
    ['a;b,c\n1;2,3\n', /";" was taken for the separator, but "," fits too. Set tables\.t\.delimiter/],
    ['name\nAda\nBo;7\nCy\nDi\n', /line 3: read as one cell.*tables\.t\.delimiter/],
    [',name\n0,Ada\n', /line 2: column 1 holds data but has no name, so it is called "column1"/],
    ['a,b\n1,x\n2\n3\n', /line 3 \(and 1 more\): 1 cell, but the header has 2. The missing cells are null/],
    ['a,b,c\n1,x,y\n2,Bo, Jr,\n', /line 3: 4 cells, but the header has 3. The extra cells are empty/],
    ['a,b\nx,1\ny,2\nTotal,3\n', /line 4: "Total" looks like a footer, but is served as a row/],
  ])('%j', async (text, warning) => {
    expect((await read(text)).warnings).toEqual([expect.stringMatching(warning)]);
  });
});

test('a repeated name is numbered, past any that the header has', async () => {
  const { names, warnings } = await read('note,Note,note_2,note\na,b,c,d\n', { columns: { note_4: 'text' } });
  expect(names).toEqual(['note', 'Note_3', 'note_2', 'note_4']);
  expect(warnings).toEqual([
    'db/t.csv line 1: columns 1 and 2 are both named "Note" (SQL ignores letter case), so column 2 is called "Note_3". Rename one.',
    expect.stringContaining('column 4 is called "note_4"'),
  ]);
});

describe('settings', () => {
  test('header: true makes the first row the header', async () => {
    const table = await read('name,\nAda,x\nBo,y\n', { header: true });
    expect(table).toMatchObject({ names: ['name', 'column2'], lines: [2, 3] });
  });

  test('header: false takes the names from columns', async () => {
    const table = await read('1;Zoë\n2;Bo, Jr\n', { header: false, columns: { id: 'integer', name: 'text' } });
    expect(table).toMatchObject({
      names: ['id', 'name'],
      rows: [
        [1, 'Zoë'],
        [2, 'Bo, Jr'],
      ],
    });
  });

  test('a delimiter may be several characters', async () => {
    expect((await read('a::b\n1:2::"x::y"\n', { delimiter: '::' })).rows).toEqual([['1:2', 'x::y']]);
  });

  test('columns are found in any letter case', async () => {
    const { schema } = await read('ID,rowid\n1,5\n', { primaryKey: 'id', columns: { RowId: 'text' } });
    expect(schema).toMatchObject({
      primaryKey: ['ID'],
      columns: [{ type: 'integer' }, { name: 'rowid', type: 'text' }],
    });
  });
});

test.each([
  [
    'id,name\n1,Zoë\n2,Bo, Jr\n',
    {},
    'line 3: 3 cells, but the header has 2. Put quotes around a cell that holds a comma.',
  ],
  ['a,b\nx,y,z\nu,v\n', {}, 'line 2: 3 cells, but the header has 2.'],
  ['name,age\nBerg, Ada,31\nCosta, Bo,45\n', {}, 'line 2: 3 cells, but the header has 2.'],
  [
    'id,name\n',
    { columns: { nmae: 'text' } },
    'line 1: no column "nmae", which tables.t.columns names. Did you mean "name"?',
  ],
  ['id,name\n', { primaryKey: ['id', 'code'] }, 'no column "code", which tables.t.primaryKey names.'],
  [
    'id,name\n1,a\n ,b\n',
    { primaryKey: 'id' },
    'line 3, column "id": the cell is empty, but the primary key needs a value.',
  ],
  ['1,a\n', { header: false }, 'tables.t.columns must name the columns in order'],
  ['a\n', { delimiter: '"' }, 'tables.t.delimiter cannot be'],
  ['\n \n', {}, 'db/t.csv: there is no header.'],
  ['PK\x03\x04\x14', {}, 'If it is a spreadsheet, save it as CSV.'],
])('%j with %j is an error', async (text, settings, message) => {
  await expect(read(text, settings)).rejects.toThrow(message);
});
