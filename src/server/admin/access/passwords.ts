import { pbkdf2, randomBytes, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

export interface PasswordHash {
  readonly iterations: number;
  readonly salt: Buffer;
  readonly hash: Buffer;
}

/** What OWASP advises for PBKDF2 with HMAC-SHA-256. */
const ITERATIONS = 600_000;
const MOST_ITERATIONS = 10_000_000;
const SALT_BYTES = 16;
const HASH_BYTES = 32;
/** A shorter hash would also match many wrong passwords. */
const LEAST_HASH_BYTES = 16;
const WRITTEN = /^pbkdf2:([1-9]\d*):([A-Za-z\d+/]+={0,2}):([A-Za-z\d+/]+={0,2})$/;

let queue: Promise<unknown> = Promise.resolve();

/** One at a time: Node has four threads for this, and reading files, gzip and DNS need them too. */
function derive(password: string, salt: Buffer, iterations: number, length: number): Promise<Buffer> {
  const turn = queue.then(() => promisify(pbkdf2)(password, salt, iterations, length, 'sha256'));
  queue = turn.catch(() => undefined);
  return turn;
}

/** `pbkdf2:ITERATIONS:SALT:HASH` */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const hash = await derive(password, salt, ITERATIONS, HASH_BYTES);
  return `pbkdf2:${ITERATIONS}:${salt.toString('base64')}:${hash.toString('base64')}`;
}

export function parsePasswordHash(text: string): PasswordHash | undefined {
  const [, count, salt = '', hash = ''] = WRITTEN.exec(text) ?? [];
  const parsed = { iterations: Number(count), salt: Buffer.from(salt, 'base64'), hash: Buffer.from(hash, 'base64') };
  return parsed.iterations <= MOST_ITERATIONS && parsed.hash.length >= LEAST_HASH_BYTES ? parsed : undefined;
}

export async function fitsHash(password: string, { iterations, salt, hash }: PasswordHash): Promise<boolean> {
  return timingSafeEqual(await derive(password, salt, iterations, hash.length), hash);
}
