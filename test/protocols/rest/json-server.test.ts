import jsonServer from 'json-server';
import jsonServerProvider from 'ra-data-json-server';
import { expect, onTestFinished, test } from 'vitest';
import { send, serveFolder } from '../../support/server.js';
import { restStub } from './shop.js';

const DB = {
  authors: [
    { id: 1, name: 'Ann', home: { city: 'Oslo', zip: '0150' }, left: null },
    { id: 2, name: 'tom', home: { city: 'Bonn' }, left: '2024-01-31' },
  ],
  books: [
    { id: 1, title: 'Fog', authorId: 1, pages: 120, price: 9.5, sold: true, tags: ['sea'] },
    { id: 3, title: 'Salt', authorId: 2, pages: 15, price: 12, sold: false, tags: ['sea', 'food'] },
    { id: 2, title: 'Ash', authorId: 1, tags: [] },
  ],
  posts: [],
  comments: [],
  profile: { name: 'Reader', theme: { dark: true } },
};

const serveDb = () =>
  serveFolder({
    'db/db.json': DB,
    'mappings/api.json': restStub({ urlPattern: '/.*' }, { api: 'rest', style: 'json-server' }),
  });

const READS = [
  ...[
    '',
    'pages_gte=15',
    'pages_lte=x',
    'pages_ne=15',
    'sold=true',
    'price=9.5',
    'price_like=5$',
    'title_like=^s&title_like=g$',
  ],
  ...[
    'tags=sea',
    'tags_like=foo',
    'tags[0]=sea',
    'q=SEA',
    'q=12',
    'q=[',
    'nothing=1',
    'nothing_gte=1',
    'id=1&id=2',
    'title=',
  ],
  ...[
    '_sort=pages',
    '_sort=pages&_order=desc',
    '_sort=nothing,title',
    '_start=1&_limit=1',
    '_start=-1&_end=9',
    '_limit=0',
  ],
  ...['_page=1&_limit=2', '_page=0', '_page=2&_limit=2&_expand=author', '_embed=comments', '_start=1'],
].map((query) => ['GET', `/books?${query}`]);

const STEPS = [
  ...READS,
  ...[
    '/authors?home.city=Oslo',
    '/authors?q=oslo',
    '/authors?q=2024',
    '/authors/1?_embed=books',
    '/authors/9/books',
    '/db',
  ].map((path) => ['GET', path]),
  ['PATCH', '/authors/1', { home: { street: 'Main' }, left: 'soon', books: [{ id: 9 }] }],
  ['PATCH', '/books/1', { pages: '12', price: null, title: 7, id: 5 }],
  ['PUT', '/books/3', { id: 3, title: 'Sand', sold: 1, extra: [1] }],
  ...READS,
  ['POST', '/books', { title: 'New', authorId: 2 }],
  ['DELETE', '/books/4'],
  ['POST', '/books', {}],
  ['POST', '/books', { id: 70, title: 'Own' }],
  ...Array.from({ length: 11 }, (_, at) => ['POST', '/posts', { title: `p${at % 3}`, views: at * 7 }]),
  ['POST', '/comments', { postId: 2, body: 'a' }],
  ['POST', '/comments', { postId: 3, body: 'b' }],
  ['PUT', '/posts/2', { title: 'two' }],
  ...[
    '?_sort=id&_order=desc&_end=3',
    '?views_gte=60',
    '?q=TWO',
    '?_sort=title,views&_order=asc,desc',
    '/2?_embed=comments',
    '/2/comments',
  ].map((rest) => ['GET', `/posts${rest}`]),
  ['GET', '/comments?_expand=post'],
  ['DELETE', '/posts/2'],
  ['GET', '/comments'],
  ['PATCH', '/profile', { theme: { size: 2 } }],
  ['PUT', '/profile', { age: 3 }],
  ['POST', '/profile', { name: 'B' }],
  ['GET', '/profile'],
  ['DELETE', '/books'],
  ['PUT', '/books/99', {}],
];

test('the style answers as json-server itself does', async () => {
  const real = jsonServer
    .create()
    .use(jsonServer.router(structuredClone(DB)))
    .listen(0, '127.0.0.1');
  onTestFinished(() => void real.close());
  const mock = await serveDb();
  const urls = [`http://127.0.0.1:${real.address().port}`, mock.url];
  for (const [method, path, body] of STEPS) {
    const [theirs, ours] = await Promise.all(
      urls.map(async (url) => {
        const { status, json, headers } = await send(url, path, {
          method,
          body,
          headers: { 'Content-Type': 'application/json' },
        });
        return { status, json, total: headers['x-total-count'], link: headers.link?.replaceAll(url, '') };
      }),
    );
    expect.soft(ours, `${method} ${path}`).toEqual(theirs);
  }
  expect((await mock.admin('GET', '/csv/tables')).json.tables.map(({ name }) => name)).not.toContain(
    'profile (object)',
  );
});

test("react-admin's data provider makes each of its calls", async () => {
  const provider = jsonServerProvider((await serveDb()).url);
  const list = { pagination: { page: 1, perPage: 2 }, sort: { field: 'title', order: 'ASC' }, filter: {} };
  const titles = ({ data, total }) => [data.map(({ title }) => title), total];
  const calls = {
    getList: async () => expect(titles(await provider.getList('books', list))).toEqual([['Ash', 'Fog'], 3]),
    getOne: async () => {
      const { data } = await provider.getOne('authors', { id: 2, meta: { embed: 'books' } });
      expect(data).toEqual({ ...DB.authors[1], books: [DB.books[1]] });
    },
    getMany: async () => expect(titles(await provider.getMany('books', { ids: [3, 2] }))[0]).toEqual(['Salt', 'Ash']),
    getManyReference: async () => {
      const found = await provider.getManyReference('books', {
        ...list,
        target: 'authorId',
        id: 1,
        filter: { q: 'fo' },
      });
      expect(titles(found)).toEqual([['Fog'], 1]);
    },
    create: async () =>
      expect((await provider.create('posts', { data: { title: 'Hi' } })).data).toEqual({ id: 1, title: 'Hi' }),
    update: async () => {
      const data = { ...DB.books[0], pages: null, note: 'x' };
      expect((await provider.update('books', { id: 1, data, previousData: DB.books[0] })).data).toEqual(data);
    },
    updateMany: async () =>
      expect((await provider.updateMany('books', { ids: [1, 2], data: { sold: true } })).data).toEqual([1, 2]),
    delete: async () => {
      await provider.delete('authors', { id: 2 });
      await expect(provider.getOne('books', { id: 3 })).rejects.toMatchObject({ status: 404 });
    },
    deleteMany: async () => {
      await provider.deleteMany('books', { ids: [1, 2] });
      expect((await provider.getList('books', list)).total).toBe(0);
    },
  };
  expect(Object.keys(calls).sort()).toEqual(Object.keys(provider).sort());
  for (const run of Object.values(calls)) await run();
});
