import diagnostics from 'node:diagnostics_channel';
import { expect, onTestFinished, test } from 'vitest';
import { ROLES } from '../../../../src/server/admin/access/roles.js';
import { basic, serveTeam } from './team.js';

const PREFIXES = ['', '/__sandbox/t'];
const OPEN = /^(?:(?:GET|HEAD) \/(?:health|ui|ui\/.*|csv\/session)|POST \/csv\/log(?:in|out))$/;
const READS =
  /^(?:GET|HEAD) |^POST .*\/(?:check|count|find|find-by-metadata|query|wait|wait-for-count)$|^POST \/near-misses\//;
const EDITS =
  /^\w+ \/(?:(?:message-)?mappings|files|scenarios|requests|messages|csv\/(?:tables|model|import|profiles|sandboxes|clock|reset|reload))(?:\/|$)/;

/** A server, with the routes that it really registers. */
async function serveWithRoutes() {
  const routes = [];
  const listen = ({ fastify }) =>
    fastify.addHook('onRoute', ({ method, url, config }) => {
      for (const one of [method].flat()) routes.push({ method: one, url, name: `${one} ${url}`, needs: config?.needs });
    });
  diagnostics.subscribe('fastify.initialization', listen);
  onTestFinished(() => void diagnostics.unsubscribe('fastify.initialization', listen));
  const mock = await serveTeam();
  await mock.admin('GET', '/version');
  expect(routes.length).toBeGreaterThan(60);
  return { mock, routes };
}

/** By the table in the docs, and not by what the route declares. */
function documentedRole({ name }, prefix) {
  if (READS.test(name)) return 'viewer';
  return EDITS.test(name) || (name === 'POST /reset' && prefix !== '') ? 'editor' : 'admin';
}

test('every route that is not a GET declares its role', async () => {
  const { routes } = await serveWithRoutes();
  const undeclared = routes.filter(({ method, needs }) => needs === undefined && !['GET', 'HEAD'].includes(method));
  expect(undeclared.map(({ name }) => name)).toEqual([]);
});

test.each(PREFIXES)(
  'behind "%s", every route lets in its role and no lower one',
  { timeout: 120_000 },
  async (prefix) => {
    const { mock, routes } = await serveWithRoutes();
    const shutdownLast = routes.toSorted((a, b) => Number(a.url === '/shutdown') - Number(b.url === '/shutdown'));
    for (const route of shutdownLast) {
      const path = `${prefix}/__admin${route.url.replace(/:\w+|\*/g, 'x')}`;
      const body = route.url.includes('/wait') ? { timeoutMillis: 0 } : undefined;
      const ask = (headers) => mock.request(path, { method: route.method, headers, body });
      if (OPEN.test(route.name)) {
        expect([401, 403], route.name).not.toContain((await ask({})).status);
        continue;
      }
      expect((await ask({})).status, route.name).toBe(401);
      const needed = documentedRole(route, prefix);
      for (const role of ROLES.slice(0, ROLES.indexOf(needed))) {
        const { status, text } = await ask(basic(role));
        expect([status, text], `${route.name} as ${role}`).toEqual([
          403,
          expect.stringContaining(`the role ${needed},`),
        ]);
      }
      expect([401, 403], `${route.name} as ${needed}`).not.toContain((await ask(basic(needed))).status);
    }
  },
);

test('only an admin resets the default sandbox, however it is named', async () => {
  const mock = await serveTeam();
  const editor = basic('editor');
  for (const [method, path, headers, status] of [
    ['POST', '/__admin/reset', { 'X-Mock-Sandbox': 't' }, 200],
    ['POST', '/__admin/reset', { 'X-Mock-Sandbox': 'default' }, 403],
    ['POST', '/__sandbox/default/__admin/reset', {}, 403],
    ['POST', '/__admin/%72eset/', {}, 403],
    ['DELETE', '/__admin/csv/sandboxes/t', {}, 200],
    ['DELETE', '/__admin/csv/sandboxes/default', {}, 403],
    ['DELETE', '/__sandbox/t/__admin/csv/sandboxes/%64efault', {}, 403],
  ])
    expect(await mock.statusAs({ ...editor, ...headers }, method, path), `${method} ${path}`).toBe(status);
});

test('a route that does not exist is for admins, and a refused request begins no sandbox', async () => {
  const mock = await serveTeam();
  const callers = [{}, basic('editor'), basic('admin')];
  const statuses = await Promise.all(callers.map((headers) => mock.statusAs(headers, 'POST', '/__admin/nothing')));
  expect(statuses).toEqual([401, 403, 404]);
  expect(await mock.statusAs({}, 'GET', '/__sandbox/new/__admin/mappings')).toBe(401);
  const { json } = await mock.request('/__admin/csv/sandboxes', { headers: basic('viewer') });
  expect(json.sandboxes.map(({ name }) => name)).toEqual(['default']);
});
