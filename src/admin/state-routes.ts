import type { FastifyInstance } from 'fastify';
import { isJsonObject } from '../formats/json/json.js';
import type { Recorder } from '../outgoing/recorder.js';
import { MockError } from '../problems/mock-error.js';
import type { GlobalSettings, Mock } from '../server/mock.js';
import type { RecordSpec } from '../stubs/snapshot.js';
import { bytesOf, checked, jsonOf, pathValue } from './request-json.js';

export function scenarioRoutes(app: FastifyInstance, { stubs: { scenarios }, settings }: Mock): void {
  app.get('/scenarios', async () => ({ scenarios: scenarios.report() }));
  app.post('/scenarios/reset', async () => {
    scenarios.reset();
    return {};
  });
  app.put('/scenarios/:name/state', async (request) => {
    const { state = null } = jsonOf(request, settings.limits, {});
    scenarios.setState(pathValue(request, 'name'), state === null ? undefined : String(state));
    return {};
  });
}

export function fileRoutes(app: FastifyInstance, { files }: Mock): void {
  app.get('/files', async () => files.names());
  app.get('/files/*', async (request) => files.read(pathValue(request, '*'), 404));
  app.put('/files/*', async (request) => {
    await files.write(pathValue(request, '*'), bytesOf(request));
    return {};
  });
  app.delete('/files/*', async (request) => {
    files.remove(pathValue(request, '*'));
    return {};
  });
}

export function settingsRoutes(app: FastifyInstance, mock: Mock): void {
  const { limits } = mock.settings;
  app.get('/settings', async () => ({ settings: { proxyPassThrough: true, ...mock.globalSettings } }));
  app.route({
    method: ['POST', 'PUT'],
    url: '/settings',
    handler: async (request) => {
      mock.globalSettings = checked<GlobalSettings>('globalSettings', jsonOf(request, limits));
      return {};
    },
  });
  app.patch('/settings/extended', async (request) => {
    const { extended } = jsonOf(request, limits);
    if (!isJsonObject(extended)) throw new MockError('extended: must be an object.', 422);
    mock.globalSettings = { ...mock.globalSettings, extended: { ...mock.globalSettings.extended, ...extended } };
    return {};
  });
}

export function recordingRoutes(app: FastifyInstance, { journal, settings }: Mock, recorder: Recorder): void {
  app.get('/recordings/status', async () => ({ status: recorder.status }));
  app.post('/recordings/start', async (request) => {
    await recorder.start(checked<RecordSpec>('recordSpec', jsonOf(request, settings.limits, {})));
    return {};
  });
  app.post('/recordings/stop', () => recorder.stop());
  app.post('/recordings/snapshot', async (request) => {
    if (!journal.enabled) throw new MockError('The request journal is off, so there is nothing to take a snapshot of.');
    return recorder.snapshot(journal, checked<RecordSpec>('recordSpec', jsonOf(request, settings.limits, {})));
  });
}
