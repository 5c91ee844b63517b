import type { Records } from '../../../sandbox/records.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import { invalidGrant, OAuthError } from '../oauth-error.js';
import { digestOf, isSameSecret, randomText } from '../secrets.js';
import type { SignInSettings } from '../settings.js';

/** What a user has allowed a client. */
export interface Grant {
  /** Names the sign-in, and is in each of its tokens. */
  readonly sid: string;
  readonly sub: string;
  readonly client: string;
  readonly scope: readonly string[];
  readonly audience: readonly string[];
  /** In milliseconds, as are all times that a sandbox keeps. */
  readonly signedInAt: number;
}

/** A sign-in that has a refresh token. Each token follows from `secret` and its turn, so a spent one need not be kept. */
export interface Lasting extends Grant {
  readonly secret: string;
  readonly turn: number;
  readonly usedAt: number;
}

const MOST_SIGN_INS = 10_000;
const MOST_REVOKED = 10_000;

const lastingOnes = (sandbox: Sandbox): Records<Lasting> => sandbox.records('sign-ins', MOST_SIGN_INS);
/** By a sign-in's `sid`, or by one access token's `jti`. */
export const revoked = (sandbox: Sandbox): Records<true> => sandbox.records('revoked', MOST_REVOKED);

const refreshToken = ({ sid, secret }: Lasting, turn: number): string =>
  `${sid}.${turn}.${digestOf(`${turn}.${secret}`)}`;

/** A sign-in that begins now. */
export function newGrant(
  sandbox: Sandbox,
  sub: string,
  { client, scope, audience }: Pick<Grant, 'client' | 'scope' | 'audience'>,
): Grant {
  return { sid: randomText(16), sub, client, scope, audience, signedInAt: sandbox.clock.now() };
}

/** Inside a transaction, as are the functions below. Gives the refresh token that is now the good one. */
export function keepSignIn(sandbox: Sandbox, signIn: Lasting): string {
  // Past the bound the oldest goes, which should be the one longest unused.
  lastingOnes(sandbox).delete(signIn.sid);
  lastingOnes(sandbox).set(signIn.sid, signIn);
  return refreshToken(signIn, signIn.turn);
}

/** Its refresh token and its access tokens stop working. */
export function endSignIn(sandbox: Sandbox, sid: string): void {
  lastingOnes(sandbox).delete(sid);
  revoked(sandbox).set(sid, true);
}

/** The sign-in that gave out this refresh token, if it goes on. */
export function signInOf(
  sandbox: Sandbox,
  token: string,
): { readonly signIn: Lasting; readonly isSpent: boolean } | undefined {
  const [sid = '', turn] = token.split('.', 2);
  const signIn = lastingOnes(sandbox).get(sid);
  if (!signIn || !isSameSecret(refreshToken(signIn, Number(turn)), token)) return undefined;
  return { signIn, isSpent: Number(turn) !== signIn.turn };
}

/** When it lapses unless it is used, and the setting that says so. */
export function endOf(
  { usedAt, signedInAt }: Pick<Lasting, 'usedAt' | 'signedInAt'>,
  settings: SignInSettings,
): { readonly at: number; readonly setting: string } {
  const idle = usedAt + (settings.refreshIdleSeconds ?? Number.POSITIVE_INFINITY) * 1000;
  const total = signedInAt + (settings.refreshTotalSeconds ?? Number.POSITIVE_INFINITY) * 1000;
  return idle < total ? { at: idle, setting: 'refreshIdleSeconds' } : { at: total, setting: 'refreshTotalSeconds' };
}

export interface Refresh {
  readonly token: string;
  /** Undefined if the request named none, and need not have. */
  readonly client: string | undefined;
  readonly scope: readonly string[];
  /** The scope may go beyond the sign-in's, which RFC 6749 forbids. */
  readonly mayWiden: boolean;
}

/** Spends a refresh token. An error is given, not thrown: a throw would undo the end of the sign-in. */
export function rotate(
  sandbox: Sandbox,
  { token, client, scope, mayWiden }: Refresh,
  settings: SignInSettings,
): { readonly grant: Grant; readonly next: string } | OAuthError {
  const found = signInOf(sandbox, token);
  if (!found) return invalidGrant('The refresh token is not known in this sandbox, or its sign-in has ended.');
  const { signIn, isSpent } = found;
  if (client !== undefined && client !== signIn.client)
    return invalidGrant('The refresh token belongs to another client.');
  if (isSpent) {
    endSignIn(sandbox, signIn.sid);
    return invalidGrant('The refresh token has been used before, so the whole sign-in has ended.');
  }
  const { at, setting } = endOf(signIn, settings);
  if (sandbox.clock.now() >= at) return invalidGrant(`The refresh token has expired, by the setting ${setting}.`);
  const beyond = scope.find((word) => !signIn.scope.includes(word));
  if (beyond !== undefined && !mayWiden)
    return new OAuthError('invalid_scope', `The sign-in was not given the scope ${beyond}.`);
  const next = keepSignIn(sandbox, { ...signIn, turn: signIn.turn + 1, usedAt: sandbox.clock.now() });
  return { grant: scope.length > 0 ? { ...signIn, scope } : signIn, next };
}
