import type { Reply } from '../../../base/http/reply.js';
import type { Records } from '../../../sandbox/records.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Call } from '../provider.js';
import { digestOf } from '../secrets.js';
import { endOf, revoked } from './sign-ins.js';

/** Who signed in last in a browser. Only `prompt=none` goes by it, so a tester still gets the page to change user. */
export interface Session {
  /** The value of its cookie. */
  readonly id: string;
  readonly sub: string;
  /** Its latest sign-in. When that ends, so does the session. */
  readonly sid: string;
  readonly signedInAt: number;
  readonly usedAt: number;
}

const MOST_SESSIONS = 10_000;

const sessions = (sandbox: Sandbox): Records<Session> => sandbox.records('sign-in sessions', MOST_SESSIONS);

/** Browsers share cookies among the ports of a host, so each server and sandbox has a name of its own. */
const cookieName = ({ base, sandbox }: Call): string =>
  `mock-session-${digestOf(`${base} ${sandbox.name}`).slice(0, 8)}`;

/** Inside a transaction. Undefined if the browser has none that is still good. */
export function sessionOf(call: Call): Session | undefined {
  const { request, sandbox, settings } = call;
  const session = sessions(sandbox).get(request.cookies.get(cookieName(call))?.[0] ?? '');
  return session && !revoked(sandbox).get(session.sid) && sandbox.clock.now() < endOf(session, settings).at
    ? session
    : undefined;
}

/** Inside a transaction. */
export function keepSession(sandbox: Sandbox, session: Session): void {
  // Past the bound the oldest goes, which should be the one longest unused.
  sessions(sandbox).delete(session.id);
  sessions(sandbox).set(session.id, session);
}

/** With no id it removes the cookie. The path keeps the cookie out of the requests that stubs and proxies see. */
export function withSessionCookie(reply: Reply, call: Call, id: string | undefined): Reply {
  const [, scheme, path = ''] = /^(\w+):\/\/[^/]*([!-:<-~]*)/.exec(call.base) ?? [];
  // A frame on another site sends only a cookie with SameSite=None, which browsers take only over HTTPS.
  const site = scheme === 'https' ? 'SameSite=None; Secure' : 'SameSite=Lax';
  const cookie = `${cookieName(call)}=${id ?? '; Max-Age=0'}; Path=${path}/authorize; HttpOnly; ${site}`;
  return { ...reply, headers: [...reply.headers, 'Set-Cookie', cookie] };
}
