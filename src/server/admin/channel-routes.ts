import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import type { JsonValue } from '../../base/formats/json/json.js';
import { MESSAGES } from '../../protocols/messages/capability.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { keepSent } from './conversation-routes.js';
import { jsonOf, pageOf, pathValue, queryFlag, uuidOf } from './request-json.js';

export function channelRoutes(app: FastifyInstance, { capabilities, settings }: AdminContext): void {
  const inPath = async (request: FastifyRequest, call: 'list' | 'close'): Promise<JsonValue> => {
    const id = uuidOf(pathValue(request, 'id'));
    const [channel] = await (await capabilities.use(MESSAGES)).channels[call](await sandboxOf(request), id);
    if (!channel) throw new MockError(`There is no open channel with the id ${id}.`, 404);
    return channel;
  };

  app.get('/channels', async (request) => {
    const channels = await (await capabilities.use(MESSAGES)).channels.list(await sandboxOf(request));
    return { channels: pageOf(request, channels), meta: { total: channels.length } };
  });
  app.get('/channels/:id', (request) => inPath(request, 'list'));
  app.delete('/channels/:id', needs('admin'), (request) => inPath(request, 'close').then(() => ({})));
  app.post('/channels/send', needs('admin'), async (request) => {
    const messages = await capabilities.use(MESSAGES);
    const [sandbox, json, isKept] = [
      await sandboxOf(request),
      jsonOf(request, settings.limits),
      queryFlag(request, 'keep'),
    ];
    const channels = await messages.channels.send(sandbox, json);
    if (isKept) await keepSent(sandbox, json, channels);
    // WireMock's source has the first name for the number, and its manual the second.
    return { channels, channelsMessaged: channels.length, sentCount: channels.length };
  });
}
