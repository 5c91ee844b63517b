import http from 'node:http';
import path from 'node:path';
import jsonServer from 'json-server';
import { expect, onTestFinished } from 'vitest';
import { browserTest, openPage } from '../../../console/browser.js';
import { makeFolder } from '../../../support/folder.js';
import { send } from '../../../support/server.js';
import { imported } from './recordings.js';

/** Serves `api` beside a page, until the test ends. */
async function backEnd(api) {
  const server = http.createServer((request, response) => {
    if (request.url !== '/') api(request, response);
    else response.writeHead(200, { 'Content-Type': 'text/html', 'Set-Cookie': 'sid=s3cret-cookie' }).end('<p>Shop');
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Runs `script` in Chromium, and imports the HAR file that it saves. */
async function recorded(api, script) {
  const file = path.join(makeFolder(), 'session.har');
  const page = await openPage(await backEnd(api), { recordHar: { path: file, content: 'embed' } });
  await page.evaluate(() => {
    globalThis.call = async (url, method = 'GET', body = undefined) => {
      const headers = { 'Content-Type': 'application/json', Authorization: 'Bearer s3cret-token' };
      const text = await (await fetch(url, { method, headers, body: body && JSON.stringify(body) })).text();
      return text && JSON.parse(text);
    };
  });
  await page.evaluate(script);
  await page.context().close();
  return imported({}, file);
}

async function answerOf(base, [url, method = 'GET', body = undefined]) {
  const { status, text, headers } = await send(base, url, {
    method,
    body,
    headers: { 'Content-Type': 'application/json' },
  });
  return { status, body: text && JSON.parse(text), total: headers['x-total-count'] };
}

function blog() {
  const posts = Array.from({ length: 12 }, (_, at) => ({
    id: at + 1,
    title: `Post ${(at * 7) % 12}`,
    views: (at * 37) % 100,
    author: { name: at % 2 ? 'Ann' : 'Tom' },
    tags: at % 3 ? ['a'] : [],
  }));
  const comments = Array.from({ length: 8 }, (_, at) => ({ id: at + 1, postId: (at % 3) + 1, body: `Comment ${at}` }));
  return jsonServer
    .create()
    .use(jsonServer.defaults({ logger: false }))
    .use(jsonServer.router({ posts, comments }));
}

browserTest('a session with json-server gives a mock that agrees with it on other requests', async () => {
  const mock = await recorded(blog(), async () => {
    for (const page of [1, 2, 3]) await call(`/posts?_page=${page}&_limit=5`);
    for (const url of ['/posts/1', '/posts/1?_embed=comments', '/posts/2/comments', '/comments', '/posts/99'])
      await call(url);
    const { id } = await call('/posts', 'POST', { title: 'New', views: 0, author: { name: 'Cy' }, tags: [] });
    await call(`/posts/${id}`, 'PATCH', { views: 1 });
    await call('/posts/4', 'DELETE');
    await call('/posts?_sort=views&_order=desc');
  });
  expect(mock.report).toBe('Replayed 12 requests: tables answer 12, and fixed stubs 0.');
  expect(mock.everything).not.toContain('s3cret');
  const real = await backEnd(blog());
  for (const request of [
    ['/posts/4'],
    ['/posts/13'],
    ['/posts?_page=2&_limit=4'],
    ['/posts?_start=3&_end=6&_sort=title'],
    ['/posts?author.name=Ann&views_gte=30'],
    ['/posts/3/comments'],
    ['/posts/2?_embed=comments'],
    ['/comments/5?_expand=post'],
    ['/comments', 'POST', { postId: 3, body: 'Mine' }],
    ['/posts/5', 'PUT', { title: 'Other', views: 2, author: { name: 'Di' }, tags: ['b'] }],
    ['/posts/6', 'DELETE'],
    ['/comments?postId=3'],
    ['/posts'],
  ])
    expect(await answerOf(mock.url, request), request[0]).toEqual(await answerOf(real, request));
});

/** Tickets, the newest first, in an envelope with cursors. */
function desk() {
  const tickets = Array.from({ length: 11 }, (_, at) => ({
    id: 100 + at,
    subject: `Ticket ${at}`,
    status: at % 3 ? 'open' : 'closed',
    owner: at % 2 ? { name: 'Ann' } : null,
    notes: [{ id: 500 + at, text: 'Seen' }],
  }));
  return async (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, 'http://desk.invalid');
    const answer = (status, body) =>
      response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
    const text = Buffer.concat(await request.toArray()).toString();
    if (pathname === '/v1/tickets' && request.method === 'POST') {
      tickets.push({ id: tickets.at(-1).id + 1, status: 'open', owner: null, notes: [], ...JSON.parse(text) });
      return answer(201, { ok: true, data: tickets.at(-1) });
    }
    if (pathname === '/v1/tickets') {
      const before = query.has('after') ? Number(atob(query.get('after')).slice(3)) : Infinity;
      const rest = tickets
        .filter(({ id, status }) => id < before && status === (query.get('status') ?? status))
        .reverse();
      const data = rest.slice(0, Number(query.get('page_size') ?? 4));
      const more = rest.length > data.length;
      return answer(200, {
        ok: true,
        data,
        paging: { has_more: more, next_cursor: more ? btoa(`id:${data.at(-1).id}`) : null },
      });
    }
    const ticket = tickets.find(({ id }) => pathname === `/v1/tickets/${id}`);
    if (!ticket) return answer(404, { ok: false, error: { code: 'not_found', message: 'No such ticket' } });
    if (request.method === 'DELETE') tickets.splice(tickets.indexOf(ticket), 1);
    if (request.method === 'DELETE') return response.writeHead(204).end();
    return answer(200, { ok: true, data: Object.assign(ticket, text && JSON.parse(text)) });
  };
}

browserTest(
  'a session with an envelope and cursors gives a mock that agrees on other pages, filters and writes',
  async () => {
    const mock = await recorded(desk(), async () => {
      let { paging } = await call('/v1/tickets');
      while (paging.has_more) ({ paging } = await call(`/v1/tickets?after=${encodeURIComponent(paging.next_cursor)}`));
      for (const url of ['?status=closed&page_size=2', '/103', '/7']) await call(`/v1/tickets${url}`);
      const { data } = await call('/v1/tickets', 'POST', { subject: 'New' });
      await call(`/v1/tickets/${data.id}`, 'PATCH', { status: 'closed' });
      await call('/v1/tickets/101', 'DELETE');
      await call('/v1/tickets');
    });
    expect(mock.report).toBe('Replayed 10 requests: tables answer 10, and fixed stubs 0.');
    const real = await backEnd(desk());
    for (const request of [
      ['/v1/tickets/101'],
      ['/v1/tickets/111'],
      ['/v1/tickets', 'POST', { subject: 'Mine' }],
      ['/v1/tickets/105', 'PATCH', { status: 'closed', owner: null }],
      ['/v1/tickets/108', 'DELETE'],
    ])
      expect(await answerOf(mock.url, request), request[0]).toEqual(await answerOf(real, request));
    const pagesOf = async (base, query, after = '') => {
      const { data, paging } = (await send(base, `/v1/tickets?${query}${after}`)).json;
      return [
        data,
        ...(paging.has_more ? await pagesOf(base, query, `&after=${encodeURIComponent(paging.next_cursor)}`) : []),
      ];
    };
    for (const query of ['page_size=3', 'status=open', 'status=closed&page_size=1'])
      expect(await pagesOf(mock.url, query), query).toEqual(await pagesOf(real, query));
  },
);
