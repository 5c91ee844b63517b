import { randomInt } from 'node:crypto';
import type { Records } from '../../../sandbox/records.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import { invalidGrant, OAuthError } from '../oauth-error.js';
import { isSameSecret } from '../secrets.js';
import type { Grant } from './sign-ins.js';

/** A device that waits for a person (RFC 8628). It is kept by its user code, with which its device code starts. */
export interface Device extends Pick<Grant, 'client' | 'scope' | 'audience'> {
  readonly deviceCode: string;
  readonly expiresAt: number;
  /** In seconds. */
  readonly interval: number;
  readonly polledAt: number;
  readonly decision: Grant | 'denied' | 'pending';
  /** The device has had its tokens. It is kept so that a second tap on Approve finds it. */
  readonly isRedeemed?: boolean;
}

export const DEVICE_SECONDS = 600;
const MOST_DEVICES = 5_000;
/** No vowels, so no words, and nothing that looks like a digit. */
const LETTERS = 'BCDFGHJKLMNPQRSTVWXZ';
const SLOWER_BY_SECONDS = 5;
/** A client that polls on a timer of the right length is sometimes a little early. */
const TOLERANCE = 0.9;

export const devices = (sandbox: Sandbox): Records<Device> => sandbox.records('sign-in devices', MOST_DEVICES);

/** As it is shown, from however it was typed. */
export function userCodeOf(typed: string): string {
  return typed
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, '')
    .replace(/^.{4}/, '$&-');
}

export function newUserCode(): string {
  return userCodeOf(Array.from({ length: 8 }, () => LETTERS[randomInt(LETTERS.length)]).join(''));
}

/** Inside a transaction. Throws if the code is unknown or has expired. */
export function deviceOf(sandbox: Sandbox, userCode: string): Device {
  const device = devices(sandbox).get(userCode);
  if (!device) throw invalidGrant('No device waits with that code.');
  if (sandbox.clock.now() >= device.expiresAt)
    throw new OAuthError('expired_token', 'That code has expired. Start again on the device.');
  return device;
}

export const usedAlready = (): OAuthError => invalidGrant('That code has been used already.');

/** Inside a transaction. The same decision again, as from a second tap, changes nothing. Another one throws. */
export function decide(sandbox: Sandbox, userCode: string, decision: Grant | 'denied'): void {
  const device = deviceOf(sandbox, userCode);
  const gist = (one: Grant | 'denied'): string => (one === 'denied' ? one : `approved by ${one.sub}`);
  if (device.decision === 'pending') devices(sandbox).set(userCode, { ...device, decision });
  else if (gist(device.decision) !== gist(decision)) throw usedAlready();
}

/** Inside a transaction. An error is given and not thrown, so that the time of the poll is kept. */
export function poll(sandbox: Sandbox, deviceCode: string, client: string, pendingStatus: number): Grant | OAuthError {
  const [userCode = ''] = deviceCode.split('.', 1);
  const device = devices(sandbox).get(userCode);
  if (!device || device.isRedeemed || !isSameSecret(device.deviceCode, deviceCode))
    return invalidGrant('The device_code is not known in this sandbox, or has been used.');
  if (device.client !== client) return invalidGrant('The device_code belongs to another client.');
  const now = sandbox.clock.now();
  const { decision } = device;
  if (now >= device.expiresAt) return new OAuthError('expired_token', 'The device_code has expired.');
  if (decision === 'denied') return new OAuthError('access_denied', 'The user refused.');
  if (decision !== 'pending') {
    devices(sandbox).set(userCode, { ...device, isRedeemed: true });
    return decision;
  }
  const isEarly = now - device.polledAt < device.interval * 1000 * TOLERANCE;
  const interval = device.interval + (isEarly ? SLOWER_BY_SECONDS : 0);
  devices(sandbox).set(userCode, { ...device, interval, polledAt: now });
  if (isEarly) return new OAuthError('slow_down', `Polled too soon. Now wait ${interval} seconds between polls.`);
  return new OAuthError('authorization_pending', 'The user has not decided yet.', pendingStatus);
}
