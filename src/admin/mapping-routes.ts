import { isDeepStrictEqual } from 'node:util';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { isJsonObject, type JsonObject } from '../formats/json/json.js';
import type { Recorder } from '../outgoing/recorder.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import type { Mock } from '../server/mock.js';
import { readMapping } from '../stubs/read-mapping.js';
import type { Stub } from '../stubs/stub.js';
import { jsonOf, metadataTest, pageOf, pathValue, uuidOf } from './request-json.js';

export function stubInPath(mock: Mock, request: FastifyRequest): Stub {
  return stubWithId(mock, uuidOf(pathValue(request, 'id')));
}

function stubWithId({ stubs }: Mock, id: string): Stub {
  const stub = stubs.get(id);
  if (!stub) throw new MockError(`There is no stub with the id ${id}.`, 404);
  return stub;
}

function listJson(stubs: readonly Stub[], total = stubs.length): object {
  return { mappings: stubs.map(({ mapping }) => mapping), meta: { total } };
}

function unusedStubs({ stubs, journal }: Mock): Stub[] {
  if (!journal.enabled)
    throw new MockError('The request journal is off, so there is no telling which stubs were used.');
  const used = new Set(journal.events().map(({ mapping }) => mapping?.id));
  return stubs.all().filter(({ id }) => !used.has(id));
}

/** All of them or none. As in WireMock, the first of the list ends up the newest. */
async function importStubs(mock: Mock, { mappings, importOptions }: JsonObject): Promise<void> {
  if (!Array.isArray(mappings) || !mappings.every(isJsonObject))
    throw new MockError('mappings: must be a list of mappings.', 422);
  const options = isJsonObject(importOptions) ? importOptions : {};
  const policy = options.duplicatePolicy ?? 'OVERWRITE';
  if (policy !== 'OVERWRITE' && policy !== 'IGNORE')
    throw new MockError('importOptions.duplicatePolicy: must be OVERWRITE or IGNORE.', 422);
  const stubs = mappings.map((json, position) => {
    try {
      return mock.compile(json);
    } catch (error) {
      throw new MockError(messageOf(error).replace(/^/gm, `mappings.${position}.`), 422);
    }
  });
  await mock.put(stubs.filter(({ id }) => policy === 'OVERWRITE' || !mock.stubs.get(id)).reverse());
  const imported = new Set(stubs.map(({ id }) => id));
  if (options.deleteAllNotInImport === true) await mock.remove(mock.stubs.all().filter(({ id }) => !imported.has(id)));
}

/** Makes persistent every stub that the files do not hold as it is. */
async function saveStubs(mock: Mock, recorder: Recorder): Promise<void> {
  const skipped = new Set([...mock.folder.stubs, ...mock.builtIn, recorder.proxy]);
  const unsaved = mock.stubs.all().filter((stub) => !skipped.has(stub));
  await mock.put(
    unsaved.map(({ mapping }) => mock.compile({ ...(mapping as unknown as JsonObject), persistent: true })),
  );
}

export function mappingRoutes(app: FastifyInstance, mock: Mock, recorder: Recorder): void {
  const { stubs, settings } = mock;
  const body = (request: FastifyRequest): JsonObject => jsonOf(request, settings.limits);
  const tagged = (request: FastifyRequest): Stub[] => {
    const test = metadataTest(body(request), settings.limits);
    return stubs.all().filter(({ mapping }) => test(mapping));
  };
  const done = (work: Promise<void>): Promise<object> => work.then(() => ({}));

  for (const url of ['/', '/mappings'])
    app.get(url, async (request) => listJson(pageOf(request, stubs.all()), stubs.size));
  for (const url of ['/mappings', '/mappings/new']) {
    app.post(url, async (request, reply) => {
      const stub = mock.compile(body(request));
      if (stubs.get(stub.id))
        throw new MockError(`id: ${stub.id} is taken by another stub. Use PUT to replace it.`, 422);
      await mock.put([stub]);
      reply.code(201);
      return stub.mapping;
    });
  }
  app.delete('/mappings', () => done(mock.remove(stubs.all())));
  app.get('/mappings/:id', async (request) => stubInPath(mock, request).mapping);
  app.put('/mappings/:id', async (request) => {
    const { id } = stubInPath(mock, request);
    const stub = mock.compile({ ...body(request), id });
    await mock.put([stub]);
    return stub.mapping;
  });
  app.post('/mappings/edit', async (request, reply) => {
    const stub = mock.compile(body(request));
    stubWithId(mock, stub.id);
    await mock.put([stub]);
    return reply.code(204).send();
  });
  app.delete('/mappings/:id', async (request) => done(mock.remove([stubInPath(mock, request)])));
  app.post('/mappings/remove', async (request) => {
    const { mapping } = readMapping(body(request));
    const stub =
      stubs.get(mapping.id) ?? stubs.all().find((other) => isDeepStrictEqual(other.mapping.request, mapping.request));
    return done(mock.remove(stub ? [stub] : []));
  });
  app.post('/mappings/reset', () => done(mock.resetMappings()));
  app.post('/mappings/save', () => done(saveStubs(mock, recorder)));
  app.post('/mappings/import', async (request) => done(importStubs(mock, body(request))));
  app.post('/mappings/find-by-metadata', async (request) => listJson(tagged(request)));
  app.post('/mappings/remove-by-metadata', async (request) => done(mock.remove(tagged(request))));
  app.get('/mappings/unmatched', async () => ({ ...listJson(unusedStubs(mock)), ...mock.journal.shortfall() }));
  app.delete('/mappings/unmatched', async () => {
    const { warning } = mock.journal.shortfall();
    if (warning) throw new MockError(`No stub was removed. ${warning}`, 409);
    return done(mock.remove(unusedStubs(mock)));
  });
}
