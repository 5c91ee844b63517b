import type { FastifyRequest } from 'fastify';

/** In rising order: a role includes those before it. */
export const ROLES = ['viewer', 'editor', 'admin'] as const;

export type Role = (typeof ROLES)[number];

/** `anyone` needs no credentials. A function decides for each request, before its body is read. */
export type Need = Role | 'anyone' | ((request: FastifyRequest) => Role);

declare module 'fastify' {
  interface FastifyContextConfig {
    needs?: Need;
  }
}

/** A route's options, which say who may call it under `--users`: `app.post('/csv/reset', needs('editor'), …)`. */
export function needs(need: Need): { config: { needs: Need } } {
  return { config: { needs: need } };
}

/** A route that declares no role needs `viewer` for GET and HEAD, and otherwise `admin`. */
export function roleNeededBy(request: FastifyRequest): Role | 'anyone' {
  const need = request.routeOptions.config.needs ?? (['GET', 'HEAD'].includes(request.method) ? 'viewer' : 'admin');
  return typeof need === 'function' ? need(request) : need;
}

export function includesRole(held: Role, needed: Role): boolean {
  return ROLES.indexOf(held) >= ROLES.indexOf(needed);
}
