import type { MockRequest } from '../../../stubs/mock-request.js';
import { mediaFor } from '../media-types.js';
import type { Route } from '../router.js';
import type { Schemas } from '../schemas/schemas.js';
import { bodyFaults } from './bodies.js';
import { parameterViolations } from './parameters.js';
import { securityViolation } from './security.js';
import { bodyViolations, type Violation } from './violation.js';

export interface Breach {
  /** What `hard` mode answers. */
  readonly status: 400 | 401 | 415;
  readonly violations: readonly Violation[];
}

/** Undefined for a request that keeps to its operation. Throws if the operation has a flaw. */
export function checkRequest(
  schemas: Schemas,
  request: MockRequest,
  route: Route,
  maxDepth: number,
): Breach | undefined {
  const signature = route.operation.signature();
  const unauthorised = securityViolation(signature, request);
  const violations = [...(unauthorised ? [unauthorised] : []), ...parameterViolations(schemas, request, route)];
  let status: Breach['status'] = 400;
  const { body: content, headers, method } = request.received;
  const { body } = signature;
  if (body && content.length === 0) {
    // OpenAPI says to ignore a body where HTTP gives it no meaning, and many clients cannot send one there.
    if (body.required && method !== 'GET' && method !== 'HEAD')
      violations.push({ in: 'body', name: '', message: 'a body is required.' });
  } else if (body && body.content.length > 0) {
    const given = request.header('content-type')?.[0];
    const type = given ?? 'application/octet-stream';
    const media = mediaFor(body.content, type);
    if (media)
      violations.push(
        ...bodyViolations('body', bodyFaults(schemas, media, { type, headers, content }, 'request', maxDepth)),
      );
    else {
      status = 415;
      const types = body.content.map((one) => one.type).join(' or ');
      const message = `the Content-Type must be ${types}, ${given === undefined ? 'and is missing' : `not ${given}`}.`;
      violations.push({ in: 'header', name: 'Content-Type', message });
    }
  }
  return violations.length > 0 ? { status: unauthorised ? 401 : status, violations } : undefined;
}
