import { isDeepStrictEqual } from 'node:util';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { recordingOf } from '../../answering/outgoing/recorder.js';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject } from '../../base/formats/json/json.js';
import { putStubs, removeStubs, resetStubs } from '../../sandbox/edit-stubs.js';
import { journalEntries, shortfallOf } from '../../sandbox/limits.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { digestOf } from '../../sandbox/stub-record.js';
import { metadataTest } from '../../stubs/matching/search-pattern.js';
import { readMapping } from '../../stubs/read-mapping.js';
import type { Stub } from '../../stubs/stub.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { demandVersion, isConditional } from './preconditions.js';
import { jsonOf, pageOf, pathValue, uuidOf } from './request-json.js';

export function stubInPath(sandbox: Sandbox, request: FastifyRequest): Stub {
  return stubWithId(sandbox, uuidOf(pathValue(request, 'id')));
}

function stubWithId({ stubs }: Sandbox, id: string): Stub {
  const stub = stubs.get(id);
  if (!stub) throw new MockError(`There is no stub with the id ${id}.`, 404);
  return stub;
}

function listJson(stubs: readonly Stub[], total = stubs.length): object {
  return { mappings: stubs.map(({ mapping }) => mapping), meta: { total } };
}

export function compileAdded({ folder, capabilities }: AdminContext, json: JsonObject): Stub {
  const stub = folder.compile(json);
  const refusals = capabilities.active.flatMap((capability) => capability.vetStub?.(stub) ?? []);
  if (refusals.length > 0) throw new MockError(refusals.join('\n'), 422);
  return stub;
}

async function put({ folder, capabilities }: AdminContext, sandbox: Sandbox, stubs: readonly Stub[]): Promise<void> {
  await folder.loadProtocols(stubs);
  await capabilities.openForStubs(stubs);
  await putStubs(folder, sandbox, stubs);
}

/** A recording's proxy stub is removed only by stopping the recording. */
async function remove({ folder }: AdminContext, sandbox: Sandbox, stubs: readonly Stub[]): Promise<void> {
  const { proxyId } = recordingOf(sandbox);
  await removeStubs(
    folder,
    sandbox,
    stubs.filter(({ id }) => id !== proxyId),
  );
}

/** All of them or none. As in WireMock, the first of the list ends up the newest. */
async function importStubs(
  context: AdminContext,
  sandbox: Sandbox,
  { mappings, importOptions }: JsonObject,
): Promise<void> {
  if (!Array.isArray(mappings) || !mappings.every(isJsonObject))
    throw new MockError('mappings: must be a list of mappings.', 422);
  const options = isJsonObject(importOptions) ? importOptions : {};
  const policy = options.duplicatePolicy ?? 'OVERWRITE';
  if (policy !== 'OVERWRITE' && policy !== 'IGNORE')
    throw new MockError('importOptions.duplicatePolicy: must be OVERWRITE or IGNORE.', 422);
  const stubs = mappings.map((json, position) => {
    try {
      return compileAdded(context, json);
    } catch (error) {
      throw new MockError(messageOf(error).replace(/^/gm, `mappings.${position}.`), 422);
    }
  });
  await put(context, sandbox, stubs.filter(({ id }) => policy === 'OVERWRITE' || !sandbox.stubs.get(id)).reverse());
  if (options.deleteAllNotInImport !== true) return;
  const imported = new Set(stubs.map(({ id }) => id));
  await remove(
    context,
    sandbox,
    sandbox.stubs.all().filter(({ id }) => !imported.has(id)),
  );
}

/** Makes persistent every stub that the files do not hold as it is. */
async function saveStubs({ folder }: AdminContext, sandbox: Sandbox): Promise<void> {
  const unsaved = sandbox.stubs.changed().filter(({ id }) => id !== recordingOf(sandbox).proxyId);
  const saved = unsaved.map(({ mapping }) =>
    folder.compile({ ...(mapping as unknown as JsonObject), persistent: true }),
  );
  await putStubs(folder, sandbox, saved.reverse());
}

async function unusedStubs({ settings }: AdminContext, sandbox: Sandbox): Promise<[Stub[], { warning?: string }]> {
  if (journalEntries(settings) === 0)
    throw new MockError('The request journal is off, so there is no telling which stubs were used.');
  const history = await sandbox.journal.read();
  const used = new Set(history.entries.map(({ mapping }) => mapping?.id));
  return [sandbox.stubs.all().filter(({ id }) => !used.has(id)), shortfallOf(history)];
}

export function mappingRoutes(app: FastifyInstance, context: AdminContext): void {
  const { folder, settings } = context;
  const editor = needs('editor');
  const body = (request: FastifyRequest): JsonObject => jsonOf(request, settings.limits);
  const tagged = ({ stubs }: Sandbox, request: FastifyRequest): Stub[] => {
    const test = metadataTest(body(request), settings.limits);
    return stubs.all().filter(({ mapping }) => test(mapping));
  };
  type Handler = (request: FastifyRequest) => Promise<object>;
  const doing =
    (work: (sandbox: Sandbox, request: FastifyRequest) => Promise<void>): Handler =>
    async (request): Promise<object> => {
      await work(await sandboxOf(request), request);
      return {};
    };
  const removing = (choose: (sandbox: Sandbox, request: FastifyRequest) => Stub[] | Promise<Stub[]>): Handler =>
    doing(async (sandbox, request) => remove(context, sandbox, await choose(sandbox, request)));

  for (const url of ['/', '/mappings']) {
    app.get(url, async (request) => {
      const all = (await sandboxOf(request)).stubs.all();
      return listJson(pageOf(request, all), all.length);
    });
  }
  for (const url of ['/mappings', '/mappings/new']) {
    app.post(url, editor, async (request, reply) => {
      const sandbox = await sandboxOf(request);
      const stub = compileAdded(context, body(request));
      if (sandbox.stubs.get(stub.id))
        throw new MockError(`id: ${stub.id} is taken by another stub. Use PUT to replace it.`, 422);
      await put(context, sandbox, [stub]);
      reply.code(201);
      return stub.mapping;
    });
  }
  app.get('/mappings/:id', async (request) => stubInPath(await sandboxOf(request), request).mapping);
  app.put('/mappings/:id', editor, async (request) => {
    // The watcher may not have reported an edit of the stub's file yet.
    if (isConditional(request)) await folder.reloadMappings();
    const sandbox = await sandboxOf(request);
    const present = sandbox.stubs.get(uuidOf(pathValue(request, 'id')));
    demandVersion(request, 'The stub', present && digestOf(present));
    const { id } = stubInPath(sandbox, request);
    const stub = compileAdded(context, { ...body(request), id });
    await put(context, sandbox, [stub]);
    return stub.mapping;
  });
  app.post('/mappings/edit', editor, async (request, reply) => {
    const sandbox = await sandboxOf(request);
    const stub = compileAdded(context, body(request));
    stubWithId(sandbox, stub.id);
    await put(context, sandbox, [stub]);
    return reply.code(204).send();
  });
  app.post(
    '/mappings/reset',
    editor,
    doing((sandbox) => resetStubs(folder, sandbox)),
  );
  app.post(
    '/mappings/save',
    editor,
    doing((sandbox) => saveStubs(context, sandbox)),
  );
  app.post(
    '/mappings/import',
    editor,
    doing((sandbox, request) => importStubs(context, sandbox, body(request))),
  );
  app.post('/mappings/find-by-metadata', needs('viewer'), async (request) =>
    listJson(tagged(await sandboxOf(request), request)),
  );
  app.get('/mappings/unmatched', async (request) => {
    const [stubs, shortfall] = await unusedStubs(context, await sandboxOf(request));
    return { ...listJson(stubs), ...shortfall };
  });

  const described = ({ stubs }: Sandbox, request: FastifyRequest): Stub[] => {
    const { mapping } = readMapping(body(request));
    const stub =
      stubs.get(mapping.id) ?? stubs.all().find((other) => isDeepStrictEqual(other.mapping.request, mapping.request));
    return stub ? [stub] : [];
  };
  const surelyUnused = async (sandbox: Sandbox): Promise<Stub[]> => {
    const [stubs, { warning }] = await unusedStubs(context, sandbox);
    if (warning) throw new MockError(`No stub was removed. ${warning}`, 409);
    return stubs;
  };
  app.delete(
    '/mappings',
    editor,
    removing(({ stubs }) => stubs.all()),
  );
  app.delete(
    '/mappings/:id',
    editor,
    removing((sandbox, request) => {
      const stub = stubInPath(sandbox, request);
      if (stub.id !== recordingOf(sandbox).proxyId) return [stub];
      throw new MockError(
        'This stub takes requests to the target of a recording. Stop the recording to remove it.',
        409,
      );
    }),
  );
  app.post('/mappings/remove', editor, removing(described));
  app.post('/mappings/remove-by-metadata', editor, removing(tagged));
  app.delete('/mappings/unmatched', editor, removing(surelyUnused));
}
