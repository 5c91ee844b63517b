import { expect, onTestFinished, test } from 'vitest';
import { WireMock } from 'wiremock-captain';
import { Configuration, WireMockMapper } from 'wiremock-mapper';
import { WireMockRestClient } from 'wiremock-rest-client';
import { serveFolder } from '../../support/server.js';

test('wiremock-captain creates, verifies and resets', async () => {
  const server = await serveFolder();
  const client = new WireMock(server.url);
  const request = { method: 'POST', endpoint: '/orders', body: { n: 1 }, headers: { 'X-Shop': 7 } };
  const { id } = await client.register(request, { status: 201, body: { id: 5 } }, { stubPriority: 1 });
  expect(await server.request('/orders', { body: { n: 1 }, headers: { 'X-Shop': '7' } })).toMatchObject({
    status: 201,
    json: { id: 5 },
  });
  await server.text('/other');
  expect(await client.getRequestsForAPI('POST', '/orders')).toMatchObject([{ stubMapping: { id } }]);
  expect(await client.getUnmatchedRequests()).toMatchObject([{ url: '/other' }]);
  await client.clearAll();
  expect([await client.getAllMappings(), await client.getAllRequests()]).toEqual([[], []]);
});

test('wiremock-rest-client creates, verifies and resets', async () => {
  const server = await serveFolder();
  const client = new WireMockRestClient(server.url, { logLevel: 'silent', continueOnFailure: true });
  const { uuid } = await client.mappings.createMapping({
    request: { method: 'GET', url: '/a' },
    response: { body: 'one' },
  });
  await client.mappings.updateMapping(uuid, { request: { method: 'GET', url: '/a' }, response: { body: 'two' } });
  expect(await server.text('/a')).toBe('two');
  expect(await client.requests.getCount({ method: 'GET', url: '/a' })).toMatchObject({ count: 1 });
  await client.global.resetAll();
  expect((await client.mappings.getAllMappings()).mappings).toEqual([]);
  expect((await client.requests.getAllRequests()).requests).toEqual([]);
});

test('wiremock-mapper creates, verifies and resets', async () => {
  const server = await serveFolder();
  Configuration.wireMockBaseUrl = server.url;
  onTestFinished(() => Configuration.reset());
  const stubId = await WireMockMapper.createMapping((request, response) => {
    request.isAGet.withUrlPath.matching('/a/.*').withQueryParam('q').equalTo('1').withBasicAuth('u', 'p');
    response.withJsonBody({ ok: true }).withStatus(202);
  });
  expect(await server.request('/a/b?q=1', { auth: 'u:p' })).toMatchObject({ status: 202, json: { ok: true } });
  expect((await WireMockMapper.getRequests({ stubId })).requests).toMatchObject([{ request: { url: '/a/b?q=1' } }]);
  await WireMockMapper.deleteRequests();
  expect((await WireMockMapper.getRequests()).requests).toEqual([]);
  await WireMockMapper.clearAllMappings();
  expect(await server.status('/a/b?q=1', { auth: 'u:p' })).toBe(404);
});
