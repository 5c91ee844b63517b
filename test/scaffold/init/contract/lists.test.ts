import { describe, expect, it } from 'vitest';
import {
  answering,
  array,
  BOOLEAN,
  contractOf,
  INTEGER,
  json,
  object,
  parameter,
  ref,
  TEXT,
} from '../../../protocols/openapi/contracts.js';
import { initialised } from './initialised.js';

const Dog = object(
  {
    id: INTEGER,
    name: TEXT,
    size: { ...TEXT, enum: ['small', 'large'] },
    good: BOOLEAN,
    createdAt: { ...TEXT, format: 'date-time' },
    tags: array(TEXT),
  },
  ['id', 'name'],
);
const query = (name, schema = INTEGER, more = {}) => parameter('query', name, schema, more);
const kennel = (parameters, response = json(array(ref('Dog')))) =>
  contractOf({ '/dogs': { get: { parameters, responses: { 200: response } } } }, { Dog });
/** A list whose example gives the table these rows. */
const listOf = (count) => {
  const dog = (id) => ({
    id,
    name: id === 1 ? 'string' : `name ${id}`,
    size: id % 2 ? 'small' : 'large',
    good: id % 2 === 1,
    createdAt: `2024-01-${14 + id}T09:30:00Z`,
    tags: [`tags ${id}`],
  });
  return json(array(ref('Dog')), { example: Array.from({ length: count }, (_, at) => dog(at + 1)) });
};
const idsOf = (rows) => rows.map(({ id }) => id);

describe('a list', () => {
  it('filters by what the names of its parameters say, and tells of those that say nothing', async () => {
    const { get, printed } = await initialised(
      kennel(
        [
          query('size', TEXT),
          query('good', BOOLEAN),
          query('ids', array(INTEGER), { style: 'pipeDelimited', explode: false }),
          query('min_id'),
          query('created_before', TEXT),
          query('tag', TEXT),
          query('q', TEXT),
          query('filter', object({ name: TEXT }), { style: 'deepObject' }),
          query('mood', TEXT),
        ],
        listOf(4),
      ),
      { rows: 4 },
    );
    const found = {
      '': [1, 2, 3, 4],
      'size=large': [2, 4],
      'good=true': [1, 3],
      'good=false&min_id=3': [4],
      'ids=1%7C4': [1, 4],
      'created_before=2024-01-16T11:30:00%2B02:00': [1],
      'tag=tags+3': [3],
      'q=ME+2': [2],
      'filter[name]=name+4': [4],
      "size=x'+OR+''='": [],
    };
    for (const [search, ids] of Object.entries(found)) expect(idsOf(await get(`/dogs?${search}`)), search).toEqual(ids);
    expect(printed).toContain('GET /dogs ignores "mood".');
  });

  it('sorts either way', async () => {
    const { get, request } = await initialised(
      kennel([query('sort', TEXT), query('order', { ...TEXT, enum: ['asc', 'desc'] })], listOf(3)),
      { rows: 3 },
    );
    const sorted = {
      '': [1, 2, 3],
      'sort=name': [2, 3, 1],
      'sort=-id': [3, 2, 1],
      'sort=name:desc': [1, 3, 2],
      'order=desc': [3, 2, 1],
    };
    for (const [search, ids] of Object.entries(sorted))
      expect(idsOf(await get(`/dogs?${search}`)), search).toEqual(ids);
    expect((await request('/dogs?sort=nothing')).status).toBe(400);
  });

  it('pages, and fills in its envelope', async () => {
    const meta = object({
      totalCount: INTEGER,
      page: INTEGER,
      per_page: INTEGER,
      totalPages: INTEGER,
      hasMore: BOOLEAN,
    });
    const envelope = object({ kind: { enum: ['list'] }, meta, result: object({ dogs: array(ref('Dog')) }) }, ['kind']);
    const parameters = [query('page'), query('per_page', { ...INTEGER, default: 4 }), query('size', TEXT)];
    const { get } = await initialised(kennel(parameters, json(envelope)));
    const last = await get('/dogs?page=3');
    expect(last).toMatchObject({
      kind: 'list',
      meta: { totalCount: 10, page: 3, per_page: 4, totalPages: 3, hasMore: false },
    });
    expect(idsOf(last.result.dogs)).toEqual([9, 10]);
    expect((await get('/dogs?size=large&per_page=2')).meta).toEqual({
      totalCount: 5,
      page: 1,
      per_page: 2,
      totalPages: 3,
      hasMore: true,
    });
  });

  it('counts pages from 0 if the contract does, and has its total in a header, also past the end', async () => {
    const response = { ...json(array(ref('Dog'))), headers: { 'X-Total-Count': { required: true, schema: INTEGER } } };
    const { request } = await initialised(
      kennel([query('page', { ...INTEGER, minimum: 0 }), query('limit')], response),
    );
    for (const [page, ids] of [
      [0, [1, 2]],
      [1, [3, 4]],
      [9, []],
    ]) {
      const { json: rows, headers } = await request(`/dogs?limit=2&page=${page}`);
      expect([idsOf(rows), headers['x-total-count'], headers['content-type']]).toEqual([ids, '10', 'application/json']);
    }
  });

  it('can be walked by its cursor', async () => {
    const envelope = object({ items: array(ref('Dog')), next_cursor: { ...TEXT, nullable: true } }, [
      'items',
      'next_cursor',
    ]);
    const { get } = await initialised(kennel([query('cursor', TEXT), query('limit')], json(envelope)), { rows: 3 });
    const first = await get('/dogs?limit=2');
    const second = await get(`/dogs?limit=2&cursor=${first.next_cursor}`);
    expect([idsOf(first.items), idsOf(second.items), second.next_cursor]).toEqual([[1, 2], [3], null]);
  });

  it('goes on after its cursor when a row before it is deleted, and leaves out a cursor that cannot be null', async () => {
    const envelope = object({ dogs: array(ref('Dog')), nextPageToken: TEXT, next: { ...TEXT, nullable: true } });
    const contract = kennel([query('pageToken', TEXT), query('pageSize')], json(envelope));
    contract.paths['/dogs/{id}'] = { delete: { responses: { 204: { description: '' } } } };
    const { get, request } = await initialised(contract, { rows: 4 });
    const { nextPageToken, next } = await get('/dogs?pageSize=2');
    await request('/dogs/1', { method: 'DELETE' });
    const second = await get(`/dogs?pageSize=2&pageToken=${nextPageToken}`);
    expect({ ...second, dogs: idsOf(second.dogs) }).toEqual({ dogs: [3, 4], next: null });
    expect(new URL(next).searchParams.get('pageToken')).toBe(nextPageToken);
  });

  it('pages and sorts as Spring does, and ends a number that cannot be null at 0', async () => {
    const facts = { number: INTEGER, first: BOOLEAN, last: BOOLEAN, hasPrevious: BOOLEAN, nextPage: INTEGER };
    const envelope = object({ content: array(ref('Dog')), ...facts }, ['nextPage']);
    const parameters = [query('page', { ...INTEGER, default: 0 }), query('limit'), query('sort', TEXT)];
    const { get } = await initialised(kennel(parameters, json(envelope)), { rows: 3 });
    const page = async (number) => {
      const { content, ...rest } = await get(`/dogs?limit=2&sort=id,desc&page=${number}`);
      return [idsOf(content), rest];
    };
    expect(await page(0)).toEqual([[3, 2], { number: 0, first: true, last: false, hasPrevious: false, nextPage: 1 }]);
    expect(await page(1)).toEqual([[1], { number: 1, first: false, last: true, hasPrevious: true, nextPage: 0 }]);
  });

  it('needs no SQL where its parameters are named after fields', async () => {
    const parameters = [query('size', TEXT), query('id_gte'), query('search', TEXT), query('per_page')];
    const { get, read } = await initialised(
      kennel([...parameters, query('sort', { ...TEXT, default: '-id' })], listOf(10)),
    );
    expect(idsOf(await get('/dogs?size=large&id_gte=3&search=name&per_page=3'))).toEqual([10, 8, 6]);
    expect(read('mappings/dogs.json')).not.toMatch(/"where"|"query"/);
  });

  it('is left to the contract where only its author knows the rows', async () => {
    const list = (parameters) => ({ get: answering(array(ref('Dog')), { parameters }) });
    const paths = {
      '/dogs/{id}': { get: answering(ref('Dog')) },
      '/dogs/popular': list([]),
      '/nearby': list([query('latitude', INTEGER, { required: true })]),
    };
    const { printed, get } = await initialised(contractOf(paths, { Dog }));
    expect(printed).toContain('remember nothing:\n  GET /dogs/popular\n  GET /nearby\n');
    expect(await get('/dogs/popular')).toHaveLength(1);
  });
});
