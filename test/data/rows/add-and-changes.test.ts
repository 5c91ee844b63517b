import { describe, expect, it } from 'vitest';
import { parseJson } from '../../../src/base/formats/json/parse-json.js';
import { openFolder } from '../../support/data.js';
import { openShop } from '../sql/hsqldb/shop.js';

const FILES = {
  'db/books.csv': 'id,title,price,rare,bought,tags,shelf__room\n1,Tides,3.5,false,31/01/2024,[],A\n2,Salt,4,true,,,B',
  'db/log.csv': 'text\nfirst\nlast',
  'WireMockCsv.json.conf': { tables: { books: { primaryKey: 'id', columns: { tags: 'json' } } } },
};
const EMPTY = { title: null, price: null, rare: null, bought: null, tags: null, shelf__room: null };

function refusal(rows, table, given) {
  try {
    return rows.add(table, given);
  } catch ({ status, message }) {
    return `${status} ${message}`;
  }
}

const changesOf = (rows) => JSON.parse(rows.changesJson()).tables;

describe('adding rows', () => {
  it('types JSON by the columns, numbers the keys, and is one change', async () => {
    const { rows, heard } = await openFolder(FILES);
    const json = parseJson(
      `[{"title": 1.50, "price": "2.25", "rare": true, "bought": "2024-02-29", "tags": "a", "shelf": {"room": "C"}},
        {}, {"ID": 9007199254740993, "title": "", "shelf": null}]`,
    );
    const added = rows.add('BOOKS', { json });
    expect(JSON.parse(added).slice(0, 2)).toEqual([
      { id: 3, title: '1.50', price: 2.25, rare: true, bought: '2024-02-29', tags: 'a', shelf__room: 'C' },
      { id: 4, ...EMPTY },
    ]);
    expect(added).toContain('{"id":9007199254740993,"title":"",');
    expect(heard.map((changes) => changes.length)).toEqual([3]);
  });

  it.each([
    '\uFEFFtitle,price,rare,tags\r\n007,2.50,TRUE,"[1,2]"\r\n\r\n"a, ""b""\nc"',
    'title;price;rare;tags\n007;2.50;true;[1,2]\n"a, ""b""\nc";;;\n',
    '"title"\t"price"\trare\ttags\n007\t 2.5\t1\t[1,2]\n"a, ""b""\nc"\n',
  ])('reads the CSV %j', async (csv) => {
    const { rows } = await openFolder(FILES);
    expect(JSON.parse(rows.add('books', { csv }))).toEqual([
      { ...EMPTY, id: 3, title: '007', price: 2.5, rare: true, tags: [1, 2] },
      { ...EMPTY, id: 4, title: 'a, "b"\nc' },
    ]);
  });

  it.each([
    [{ json: { id: 3 } }, /^400 the body must be a JSON array/],
    [{ json: [{}, 3] }, /^400 row 2: it must be an object/],
    [{ json: [{}, { titel: 'x' }] }, /^400 row 2: no column "titel" in books. Did you mean "title"/],
    [{ json: [{ title: 'x', TITLE: 'y' }] }, /^400 row 1: column "title" is given twice/],
    [{ json: [{ shelf: { rom: 1 } }] }, /^400 row 1: no column "shelf.rom"/],
    [{ json: [{}, { price: 'dear' }] }, /^400 row 2.*column "price".*dear/],
    [{ json: [{ price: true }] }, /^400 row 1: column "price" needs a number/],
    [{ json: [{ rare: 'maybe' }] }, /^400 row 1.*column "rare"/],
    [{ json: [{ bought: '2024-02-30' }] }, /^400 row 1.*column "bought"/],
    [{ json: [{ id: 7 }, { id: 7 }] }, /^409 row 2: .*books.id/],
    [{ csv: '' }, /^400 the CSV is empty/],
    [{ csv: 'id;titel\n7;x' }, /^400 line 1: no column "titel"/],
    [{ csv: 'id,title\n7,a\n8,b,c' }, /^400 line 3: 3 cells, but the header has 2/],
    [{ csv: 'id,title\n7,"a' }, /^400 line 2: a quote is opened/],
    [{ csv: 'id,price\n7,true' }, /^400 line 2.*column "price"/],
    [{ csv: 'id,tags\n7,[' }, /^400 line 2.*column "tags"/],
  ])('adds nothing of %j', async (given, message) => {
    const { rows, heard, column } = await openFolder(FILES);
    expect(refusal(rows, 'books', given)).toMatch(message);
    expect([heard, await column('SELECT id FROM books')]).toEqual([[], [1, 2]]);
  });

  it('follows a script’s types, defaults and identity', async () => {
    const { rows } = await openShop();
    expect(JSON.parse(rows.add('mem', { json: [{ fee: 2.005, d: '2024-01-31', c: 'y' }, {}] }))).toEqual([
      { ID: 3, N: 'none', FEE: 2, C: 'y   ', D: '2024-01-31', OK: true },
      { ID: 4, N: 'none', FEE: 1.5, C: null, D: null, OK: true },
    ]);
    expect(changesOf(rows).MEM.inserted[1]).toEqual({ ID: 4, N: 'none', FEE: 1.5, C: null, D: null, OK: true });
    expect(refusal(rows, 'mem', { json: [{ n: 'fine', fee: 'dear' }] })).toMatch(/^400 row 1, column "FEE": .*dear/);
    expect(refusal(rows, 'mem', { csv: 'n,d\nfine,soon' })).toMatch(/^400 line 2, column "D": .*soon/);
    expect(refusal(rows, 'mem', { json: [{ n: 'far too long a name' }] })).toMatch(/^400 row 1.*"N"/);
    expect(refusal(rows, 'odd', { json: [{ d: 1 }] })).toMatch(/^400 row 1: ODD.K needs a value/);
    expect(refusal(rows, 'odd', { json: [{ k: 'q', g: 'x' }] })).toMatch(/^400 row 1, column "G"/);
    expect(refusal(rows, 'totals', { json: [] })).toMatch(/^404 /);
  });
});

describe('the changes', () => {
  it('are typed, and are the sandbox’s own whichever was served last', async () => {
    const { sandbox, get } = await openFolder(FILES);
    const box = sandbox();
    await box.get('UPDATE books SET rare = true WHERE id = 1');
    await get('DELETE FROM books');
    const before = { id: 1, title: 'Tides', price: 3.5, rare: false, bought: '2024-01-31', tags: [], shelf__room: 'A' };
    expect(changesOf(box.rows)).toEqual({
      books: { inserted: [], updated: [{ before, after: { ...before, rare: true } }], deleted: [] },
    });
  });

  it('do not take a new row for an update of the deleted last one', async () => {
    const { rows, get, sandbox } = await openFolder(FILES);
    await get("DELETE FROM log WHERE text = 'last'");
    await get("INSERT INTO log VALUES ('new')");
    await get("UPDATE log SET text = 'newer' WHERE text = 'new'");
    const copy = sandbox();
    copy.rows.apply(rows.entries());
    expect(await copy.column('SELECT text FROM log')).toEqual(['first', 'newer']);
    expect(changesOf(copy.rows).log).toEqual({
      inserted: [{ text: 'newer' }],
      updated: [],
      deleted: [{ text: 'last' }],
    });
  });

  it('show a replaced row as updated, and not at all if it is as it was', async () => {
    const { rows, get } = await openFolder(FILES);
    await get('INSERT OR REPLACE INTO books SELECT * FROM books WHERE id = 1');
    expect(changesOf(rows)).toEqual({});
    await get("INSERT OR REPLACE INTO books (id, title) VALUES (1, 'New')");
    expect(changesOf(rows).books).toMatchObject({
      inserted: [],
      updated: [{ before: { title: 'Tides' }, after: { id: 1, ...EMPTY, title: 'New' } }],
      deleted: [],
    });
  });
});
