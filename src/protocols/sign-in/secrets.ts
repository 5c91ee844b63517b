import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

export const randomText = (bytes = 24): string => randomBytes(bytes).toString('base64url');

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('base64url');

export function isSameSecret(one: string, other: string): boolean {
  return timingSafeEqual(Buffer.from(digestOf(one)), Buffer.from(digestOf(other)));
}
