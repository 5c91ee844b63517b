import { expect, test } from 'vitest';
import { ownRedis, redisTest } from '../../../sandbox/redis/with-redis.js';
import { basic, bearer, serveTeam } from './team.js';

const logout = (mock, headers) => mock.statusAs(headers, 'POST', '/__sandbox/t/__admin/csv/logout');

test("a logout ends that token for good, in the process's other services too, and no other token", async () => {
  const [mock, service] = [await serveTeam(), await serveTeam()];
  const [ended, other] = [await mock.tokenOf('admin'), await mock.tokenOf('admin')];
  const statuses = [await logout(mock, basic('admin')), await logout(mock, bearer('false')), await logout(mock, ended)];
  expect(statuses).toEqual([400, 200, 200]);
  await mock.reset();
  for (const server of [mock, service])
    expect([await server.statusAs(ended), await server.statusAs(other)]).toEqual([401, 200]);
});

redisTest('a logout holds on a replica that starts later', async () => {
  const { url } = await ownRedis();
  const first = await serveTeam(undefined, { state: url });
  const [ended, other] = [await first.tokenOf('admin'), await first.tokenOf('admin')];
  await logout(first, ended);
  const second = await serveTeam(undefined, { state: url });
  expect([await second.statusAs(ended), await second.statusAs(other)]).toEqual([401, 200]);
});
