import { expect, test } from 'vitest';
import { restStub, serveShop } from './shop.js';

test('a style links to other pages and has its own 404, and a stub sorts by a column that it masks', async () => {
  const list = {
    rows: '${rows}',
    page: '${previousPage}',
    back: '${previousUrl}',
    ends: ['${firstUrl}', '${lastUrl}'],
  };
  const style = { list, error: { why: '${message}' }, notFound: { why: 'Gone' } };
  const own = { table: 'orders', style, mask: ['placed'], sort: '-placed' };
  const { json } = await serveShop({
    stubs: [restStub({ urlPath: '/o' }, own), restStub({ urlPathTemplate: '/o/{id}' }, own)],
  });
  const { rows, page, back, ends } = await json('/o?limit=2&page=2');
  expect(rows.map(({ id }) => id)).toEqual([11, 10]);
  expect([page, ...[back, ...ends].map((url) => url.split('page=')[1])]).toEqual([1, '1', '1', '3']);
  expect(await json('/o')).toMatchObject({ page: null, back: null });
  expect(await json('/o/99')).toEqual({ why: 'Gone' });
  expect((await json('/o?sort=placed')).why).toContain('is no column');
});
