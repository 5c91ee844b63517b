import type { MockRequest } from '../../stubs/mock-request.js';
import type { Contract } from './contract.js';
import { unlessFlawed } from './operation.js';
import type { Route } from './router.js';
import { parameterViolations } from './validation/parameters.js';

/** A request's operation; or else the methods that its path has, which are none for a path that the contract lacks. */
export type Lookup = { readonly route: Route } | { readonly route?: undefined; readonly allowed: readonly string[] };

/** HTTP asks that HEAD be answered wherever GET is. */
export function routeOfMethod(routes: readonly Route[], method: string): Route | undefined {
  const own = routes.find(({ operation }) => operation.method === method);
  return own ?? (method === 'HEAD' ? routeOfMethod(routes, 'GET') : undefined);
}

/**
 * The most exact path that fits decides. If it lacks the method, a path with a variable there gets the request only if
 * the value is valid for it: `DELETE /dogs/best` is not for `/dogs/{number}`, but `DELETE /users/me` is for `/users/{name}`.
 */
export function findRoute({ router, schemas }: Contract, request: MockRequest): Lookup {
  const paths = router.find(request.path);
  const { method } = request.received;
  const exact = paths[0] && routeOfMethod(paths[0], method);
  if (exact) return { route: exact };
  const fits = (route: Route): boolean =>
    unlessFlawed(() => parameterViolations(schemas, request, route, 'path'))?.length === 0;
  const routes = paths.flatMap((found, at) => (at === 0 ? found : found.filter(fits)));
  const route = routeOfMethod(routes, method);
  return route ? { route } : { allowed: [...new Set(routes.map(({ operation }) => operation.method))] };
}
