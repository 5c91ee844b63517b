import { type Context, createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { admin, Refusal, storedToken, storeToken } from '../admin-api.js';
import type { Role, Session } from '../admin-types.js';

const RANKS: Readonly<Record<Role, number>> = { viewer: 1, editor: 2, admin: 3 };

export const SessionContext: Context<Session | undefined> = createContext<Session | undefined>(undefined);

/** Whether to show a control that needs this role. The server has the last word. */
export function useRole(needed: Role): boolean {
  const held = useContext(SessionContext)?.role ?? null;
  return held !== null && RANKS[held] >= RANKS[needed];
}

/** With no token at all, the browser would offer any Basic credentials that it remembers. */
const NO_TOKEN = 'signed-out';

export async function loadSession(signal: AbortSignal): Promise<Session> {
  try {
    const session = await admin<Session>('GET', 'csv/session', undefined, signal);
    if (!session.signIn || storedToken() !== null) return session;
    storeToken(NO_TOKEN);
    return { ...session, username: null, role: null };
  } catch (error) {
    // The server has been started again with one password for all, which a token would take the place of.
    if (error instanceof Refusal && error.status === 401 && storedToken() !== null) storeToken(null);
    throw error;
  }
}

/** Rejects if the server has not ended the token, which copies of this tab also hold. */
export async function signOut(): Promise<void> {
  await admin('POST', 'csv/logout');
  storeToken(NO_TOKEN);
  location.reload();
}
