import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';

export const CONNECT_TIMEOUT_MS = 15_000;

/** Throws for a URL that a driver would misread. No message has any part of it that could be a password. */
export function parseDatabaseUrl(source: string, parameters: readonly string[]): URL {
  const url = URL.canParse(source) ? new URL(source) : undefined;
  // An unescaped `/`, `?` or `#` in a password ends the host early.
  if (!url || url.hash || `${url.pathname}${url.search}`.includes('@') || /%(?![\da-f]{2})/i.test(source)) {
    const form = `${source.slice(0, source.indexOf(':'))}://user:password@host:port/database`;
    const escapes = 'In a password, write / as %2F, ? as %3F, # as %23, @ as %40 and % as %25.';
    throw new MockError(`The URL cannot be read. Its form is ${form}. ${escapes}`);
  }
  const unknown = [...url.searchParams.keys()].find((name) => !parameters.includes(name));
  if (unknown === undefined) return url;
  const advice = /schema$/i.test(unknown) ? ' Use --schema.' : suggestion(unknown, parameters);
  const shown = url.searchParams.has('password') ? '' : ` "${unknown}"`;
  throw new MockError(`The URL's parameter${shown} is not known.${shown && advice}`);
}

/** Without its password and parameters. */
export function shownUrl({ protocol, username, host, pathname }: URL): string {
  return `${protocol}//${username && `${username}@`}${host}${pathname}`;
}
