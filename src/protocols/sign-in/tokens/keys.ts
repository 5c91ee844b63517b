import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import fs from 'node:fs/promises';
import { calculateJwkThumbprint, exportJWK, exportPKCS8, generateKeyPair, type JWK } from 'jose';
import { codeOf, MockError } from '../../../base/errors/mock-error.js';
import type { Sandboxes } from '../../../sandbox/sandboxes.js';

export const ALGORITHM = 'RS256';
const LEAST_BITS = 2048;

export interface SigningKey {
  readonly kid: string;
  readonly privateKey: KeyObject;
  readonly publicKey: KeyObject;
  /** The public part. */
  readonly jwk: JWK;
}

/** Gives the key that signs today. */
export type KeySource = () => Promise<SigningKey>;

async function keyOf(privateKey: KeyObject): Promise<SigningKey> {
  const publicKey = createPublicKey(privateKey);
  const jwk = await exportJWK(publicKey);
  const kid = await calculateJwkThumbprint(jwk);
  return { kid, privateKey, publicKey, jwk: { ...jwk, kid, alg: ALGORITHM, use: 'sig' } };
}

/** A key that is made at its first use, and that replicas share. */
export function sharedKey(sandboxes: Sandboxes): KeySource {
  let last: { readonly pem: string; readonly key: Promise<SigningKey> } | undefined;
  // If Redis has lost the key, the one that signed the tokens in use goes back.
  const make = async (): Promise<string> =>
    last?.pem ?? exportPKCS8((await generateKeyPair(ALGORITHM, { extractable: true })).privateKey);
  return async (): Promise<SigningKey> => {
    const pem = await sandboxes.shared('sign-in key', make);
    if (last?.pem !== pem) last = { pem, key: keyOf(createPrivateKey(pem)) };
    return last.key;
  };
}

/** `shown` starts each error. None of them holds any of the file. */
export async function readKeyFile(file: string, shown: string): Promise<SigningKey> {
  const pem = await fs.readFile(file, 'utf8').catch((error: unknown) => {
    throw new MockError(`${shown} cannot be read (${codeOf(error)}).`);
  });
  const fix = `Make one with: openssl genrsa -out key.pem ${LEAST_BITS}`;
  let key: KeyObject;
  try {
    key = createPrivateKey(pem);
  } catch {
    throw new MockError(`${shown} is not a private key in PEM with no passphrase. ${fix}`);
  }
  if (key.asymmetricKeyType !== 'rsa' || (key.asymmetricKeyDetails?.modulusLength ?? 0) < LEAST_BITS) {
    throw new MockError(`${shown} is not an RSA key of ${LEAST_BITS} bits or more. ${fix}`);
  }
  return keyOf(key);
}
