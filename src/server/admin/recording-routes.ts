import type { FastifyInstance, FastifyRequest } from 'fastify';
import { recordingOf } from '../../answering/outgoing/recorder.js';
import { MockError } from '../../base/errors/mock-error.js';
import { journalEntries } from '../../sandbox/limits.js';
import { checked } from '../../stubs/matching/search-pattern.js';
import type { RecordSpec } from '../../stubs/snapshot.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf, queryFlag } from './request-json.js';

export function recordingRoutes(app: FastifyInstance, { settings, recorder }: AdminContext): void {
  const specOf = (request: FastifyRequest): RecordSpec => {
    // WireMock's Java client writes `requestBodyPattern` under this name.
    const { requestBodyPatternFactory: requestBodyPattern, ...spec } = jsonOf(request, settings.limits, {});
    return checked('recordSpec', requestBodyPattern ? { requestBodyPattern, ...spec } : spec);
  };
  app.get('/recordings/status', async (request) => ({ status: recordingOf(await sandboxOf(request)).status }));
  app.post('/recordings/start', needs('admin'), async (request) => {
    await recorder.start(await sandboxOf(request), specOf(request));
    return {};
  });
  app.post('/recordings/stop', needs('admin'), async (request) => {
    const [persist, review] = [queryFlag(request, 'persist'), queryFlag(request, 'review')];
    return recorder.stop(await sandboxOf(request), { review, ...(persist !== undefined && { persist }) });
  });
  app.post('/recordings/snapshot', needs('admin'), async (request) => {
    if (journalEntries(settings) === 0)
      throw new MockError('The request journal is off, so there is nothing to take a snapshot of.');
    const sandbox = await sandboxOf(request);
    return recorder.snapshot(sandbox, await sandbox.journal.read(), specOf(request));
  });
}
