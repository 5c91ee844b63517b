import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import { parseDuration, parseInstant } from '../../base/formats/dates/iso-input.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { advanceClock, setClock } from '../../sandbox/move-clock.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf, refuseOtherKeys } from './request-json.js';

const MOST_LISTED = 1000;

function clockJson({ clock }: Sandbox): object {
  return { now: new Date(clock.now()).toISOString(), frozen: clock.isFrozen };
}

export function clockRoutes(app: FastifyInstance, { settings }: AdminContext): void {
  const bodyOf = (request: FastifyRequest, keys: readonly string[]): JsonObject =>
    refuseOtherKeys(jsonOf(request, settings.limits, {}), keys);
  app.get('/csv/clock', async (request) => clockJson(await sandboxOf(request)));
  app.put('/csv/clock', needs('editor'), async (request) => {
    const { now, frozen } = bodyOf(request, ['now', 'frozen']);
    if (frozen !== undefined && typeof frozen !== 'boolean') throw new MockError('frozen: must be true or false.', 400);
    const instant = now === undefined ? undefined : parseInstant('now', now);
    const sandbox = await sandboxOf(request);
    await setClock(sandbox, instant, frozen);
    return clockJson(sandbox);
  });
  app.post('/csv/clock/advance', needs('editor'), async (request) => {
    const by = parseDuration('by', bodyOf(request, ['by']).by);
    const sandbox = await sandboxOf(request);
    await advanceClock(sandbox, by);
    return clockJson(sandbox);
  });
  app.get('/csv/clock/planned', async (request) => {
    const { first, total } = (await sandboxOf(request)).schedule.list(MOST_LISTED);
    const planned = first.map(({ due, write: { place, pieces, holes } }) => ({
      at: new Date(due).toISOString(),
      place,
      sql: pieces.map((piece, at) => (at === 0 ? piece : `?${at}${piece}`)).join(''),
      values: holes.map(({ values }) => values.map(({ text }) => text).join(', ')),
    }));
    return { planned, total };
  });
}
