import { createHmac, timingSafeEqual } from 'node:crypto';
import type { User, Users } from './users.js';

/** The user's password hash is signed too, so a new password ends the tokens of the old one. */
function signed(user: User, issuedAt: number, secret: string): string {
  const claims = `${Buffer.from(user.username).toString('base64url')}.${issuedAt}`;
  return `${claims}.${createHmac('sha256', secret).update(`${claims}.`).update(user.password.hash).digest('base64url')}`;
}

/** A token holds the user and its time, but no role. It is signed and not stored, so any replica can check it. */
export function issueToken(user: User, secret: string): string {
  return signed(user, Date.now(), secret);
}

/** The token's user, or undefined if the token is forged or has expired, or the user is gone. */
export function readToken(token: string, users: Users, secret: string): { user: User; issuedAt: number } | undefined {
  const [name = '', time] = token.split('.');
  const user = users.byName.get(Buffer.from(name, 'base64url').toString());
  const issuedAt = Number(time);
  if (!user || !(Date.now() < issuedAt + users.tokenExpiryMinutes * 60_000)) return undefined;
  const [given, right] = [Buffer.from(token), Buffer.from(signed(user, issuedAt, secret))];
  return given.length === right.length && timingSafeEqual(given, right) ? { user, issuedAt } : undefined;
}
