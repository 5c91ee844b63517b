import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import { MESSAGES } from '../../protocols/messages/capability.js';
import type { MessageStub } from '../../protocols/messages/stubs/message-stub.js';
import { metadataTest } from '../../stubs/matching/search-pattern.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf, pageOf, pathValue, uuidOf } from './request-json.js';

type Choice = (all: readonly MessageStub[], request: FastifyRequest) => readonly MessageStub[];

function inPath(all: readonly MessageStub[], request: FastifyRequest): MessageStub {
  const id = uuidOf(pathValue(request, 'id'));
  const stub = all.find((one) => one.id === id);
  if (!stub) throw new MockError(`There is no message stub with the id ${id}.`, 404);
  return stub;
}

function listJson(stubs: readonly MessageStub[], total = stubs.length): object {
  return { messageMappings: stubs.map(({ mapping }) => mapping), meta: { total } };
}

export function messageMappingRoutes(app: FastifyInstance, { capabilities, settings }: AdminContext): void {
  const editor = needs('editor');
  const allOf = async (request: FastifyRequest): Promise<readonly MessageStub[]> =>
    (await capabilities.use(MESSAGES)).stubs.of(await sandboxOf(request)).all;
  const tagged: Choice = (all, request) => {
    const test = metadataTest(jsonOf(request, settings.limits), settings.limits);
    return all.filter(({ mapping }) => test(mapping));
  };
  const put = async (request: FastifyRequest, isNew: boolean): Promise<object> => {
    const [messages, sandbox] = await Promise.all([capabilities.use(MESSAGES), sandboxOf(request)]);
    const { stubs } = messages;
    const id = isNew ? undefined : inPath(stubs.of(sandbox).all, request).id;
    const json = jsonOf(request, settings.limits);
    const stub = messages.compile(id === undefined ? json : { ...json, id });
    await sandbox.atomically(() => {
      if (isNew && stubs.of(sandbox).all.some((other) => other.id === stub.id))
        throw new MockError(`id: ${stub.id} is taken by another message stub. Use PUT to replace it.`, 422);
      stubs.put(sandbox, stub);
    });
    return stub.mapping;
  };
  const removing =
    (choose: Choice) =>
    async (request: FastifyRequest): Promise<object> => {
      const [{ stubs }, sandbox] = await Promise.all([capabilities.use(MESSAGES), sandboxOf(request)]);
      await sandbox.atomically(() => stubs.remove(sandbox, choose(stubs.of(sandbox).all, request)));
      return {};
    };

  app.get('/message-mappings', async (request) => {
    const all = await allOf(request);
    return listJson(pageOf(request, all), all.length);
  });
  app.post('/message-mappings', editor, async (request, reply) => reply.code(201).send(await put(request, true)));
  app.delete(
    '/message-mappings',
    editor,
    removing((all) => all),
  );
  app.get('/message-mappings/:id', async (request) => inPath(await allOf(request), request).mapping);
  app.put('/message-mappings/:id', editor, (request) => put(request, false));
  app.delete(
    '/message-mappings/:id',
    editor,
    removing((all, request) => [inPath(all, request)]),
  );
  app.post('/message-mappings/find-by-metadata', needs('viewer'), async (request) =>
    listJson(tagged(await allOf(request), request)),
  );
  app.post('/message-mappings/remove-by-metadata', editor, removing(tagged));
}
