import type { FastifyInstance } from 'fastify';
import { requireSignIn } from '../../protocols/sign-in/capability.js';
import { needs } from './access/roles.js';
import { type AdminContext, connectionOf, sandboxOf } from './admin-context.js';
import { jsonOf } from './request-json.js';

export function signInRoutes(app: FastifyInstance, { folder, capabilities, settings }: AdminContext): void {
  app.post('/csv/tokens', needs('admin'), async (request, reply) => {
    const signIn = await requireSignIn(folder, capabilities);
    const { scheme, authority, prefix } = connectionOf(request);
    const baseUrl = `${scheme}://${request.host || authority}${prefix}`;
    const answer = await signIn.testToken(await sandboxOf(request), baseUrl, jsonOf(request, settings.limits));
    reply.header('Cache-Control', 'no-store');
    return answer;
  });
}
