import type { MockRequest } from '../../../stubs/mock-request.js';
import type { SecurityScheme, Signature } from '../operation.js';
import type { Violation } from './violation.js';

/** The word that starts the Authorization header for a scheme, if it uses that header. */
export function authorizationWord({ definition: { type, scheme } }: SecurityScheme): string | undefined {
  if (type === 'oauth2' || type === 'openIdConnect') return 'Bearer';
  if (type !== 'basic' && type !== 'http') return undefined;
  const word = String(scheme ?? 'basic').replace(/[^\w-]/g, '');
  return word.charAt(0).toUpperCase() + word.slice(1).toLowerCase();
}

function isBasic(authorization: string): boolean {
  const encoded = /^basic +([a-z\d+/]+={0,2})$/i.exec(authorization)?.[1];
  return encoded !== undefined && Buffer.from(encoded, 'base64').includes(':');
}

/** What a request lacks for a scheme. Credentials are not verified, and a client certificate is left to the listener. */
function lack(scheme: SecurityScheme, request: MockRequest): string | undefined {
  const word = authorizationWord(scheme);
  if (word !== undefined) {
    const given = request
      .header('authorization')
      ?.find((value) => value.toLowerCase().startsWith(`${word.toLowerCase()} `));
    if (given === undefined) return `the header "Authorization: ${word} …"`;
    return word !== 'Basic' || isBasic(given)
      ? undefined
      : 'the header "Authorization: Basic …" with user:password in Base64';
  }
  const { type, in: where, name } = scheme.definition;
  if (type !== 'apiKey' || typeof name !== 'string') return undefined;
  const [noun, values] =
    where === 'query'
      ? ['query parameter', request.query.get(name)]
      : where === 'cookie'
        ? ['cookie', request.cookies.get(name)]
        : ['header', request.header(name.toLowerCase())];
  return values?.some((value) => value !== '') ? undefined : `the ${noun} "${name}"`;
}

export function securityViolation({ security }: Signature, request: MockRequest): Violation | undefined {
  if (security.length === 0) return undefined;
  const lacks = security.map((schemes) => schemes.flatMap((scheme) => lack(scheme, request) ?? []));
  if (lacks.some((missing) => missing.length === 0)) return undefined;
  const name = security[0]?.find((scheme) => lack(scheme, request) !== undefined)?.name ?? '';
  const ways = new Set(lacks.map((missing) => missing.join(' and ')));
  return { in: 'security', name, message: `credentials are required: send ${[...ways].join(', or ')}.` };
}

/** The WWW-Authenticate headers of a 401. */
export function challenges({ security }: Signature): string[] {
  const words = new Set(security.flat().flatMap((scheme) => authorizationWord(scheme) ?? []));
  return [...words].flatMap((word) => ['WWW-Authenticate', `${word} realm="csvmock"`]);
}
