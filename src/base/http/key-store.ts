import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import type Forge from 'node-forge';
import { codeOf, MockError, messageOf } from '../errors/mock-error.js';

/** Both are PEM. */
export interface Certificate {
  readonly key: string;
  /** The key's own certificate, then those that signed it. */
  readonly cert: string;
}

export interface KeyStore {
  /** The first private key that has a certificate. */
  readonly identity: Certificate | undefined;
  /** All of them, as PEM. */
  readonly certificates: readonly string[];
}

interface Entries {
  readonly keys: readonly KeyObject[];
  readonly certificates: readonly X509Certificate[];
}

/** WireMock's default password, for every store. */
const DEFAULT_PASSWORD = 'password';
const JAVA_FORMATS: Readonly<Record<string, string>> = { feedfeed: 'JKS', cececece: 'JCEKS' };

function pemEntries(text: string): Entries {
  const blocks = (kind: string): string[] =>
    text.match(new RegExp(`-----BEGIN ${kind}-----[^-]+-----END ${kind}-----`, 'g')) ?? [];
  return {
    keys: blocks('(?:RSA |EC )?PRIVATE KEY').map((block) => createPrivateKey(block)),
    certificates: blocks('CERTIFICATE').map((block) => new X509Certificate(block)),
  };
}

/** Forge parses RSA keys and certificates, and cannot write those with RSA-PSS back. What it fails to parse it leaves as it is. */
function withoutParsing<T>(pki: typeof Forge.pki, read: () => T): T {
  const { certificateFromAsn1, privateKeyFromAsn1 } = pki;
  const refuse = (): never => {
    throw new Error('left to Node');
  };
  Object.assign(pki, { certificateFromAsn1: refuse, privateKeyFromAsn1: refuse });
  try {
    return read();
  } finally {
    Object.assign(pki, { certificateFromAsn1, privateKeyFromAsn1 });
  }
}

/** Node reads PKCS#12 too, but not a store with no key, nor the ciphers of Java 8's `keytool`. */
function pkcs12Entries(bytes: Buffer, password: string): Entries {
  const { asn1, pkcs12, pki, util } = createRequire(import.meta.url)('node-forge') as typeof Forge;
  const der = (value: Forge.asn1.Asn1): Buffer => Buffer.from(asn1.toDer(value).getBytes(), 'latin1');
  const store = asn1.fromDer(bytes.toString('latin1'));
  const open = (): Forge.pkcs12.Pkcs12Pfx => {
    try {
      return pkcs12.pkcs12FromAsn1(store, password);
    } catch (error) {
      if (/MAC could not be verified/.test(messageOf(error)) || util.encodeUtf8(password) === password) throw error;
      // The checksum, which has passed, takes the password as UTF-16. AES takes it as UTF-8, which forge overlooks.
      return pkcs12.pkcs12FromAsn1({ ...store, value: store.value.slice(0, 2) }, util.encodeUtf8(password));
    }
  };
  const bags = withoutParsing(pki, open).safeContents.flatMap(({ safeBags }) => safeBags);
  return {
    keys: bags
      .filter(({ type }) => type === pki.oids.pkcs8ShroudedKeyBag || type === pki.oids.keyBag)
      .map((bag) => createPrivateKey({ key: der(bag.asn1), format: 'der', type: 'pkcs8' })),
    certificates: bags.filter(({ type }) => type === pki.oids.certBag).map((bag) => new X509Certificate(der(bag.asn1))),
  };
}

function entriesOf(bytes: Buffer, passwords: readonly string[]): Entries {
  if (bytes.includes('-----BEGIN ')) return pemEntries(bytes.toString());
  const failures: string[] = [];
  for (const password of passwords) {
    try {
      return pkcs12Entries(bytes, password);
    } catch (error) {
      failures.push(messageOf(error));
    }
  }
  const other = failures.find((failure) => !/password/i.test(failure));
  throw new MockError(other === undefined ? 'the password is wrong' : `it is not PKCS#12 or PEM (${other})`);
}

function identityOf({ keys, certificates }: Entries): Certificate | undefined {
  for (const key of keys) {
    const chain: X509Certificate[] = [];
    let next = certificates.find((certificate) => certificate.checkPrivateKey(key));
    while (next) {
      const signed = next;
      chain.push(signed);
      next = certificates.find((issuer) => !chain.includes(issuer) && signed.checkIssued(issuer));
    }
    if (chain.length > 0) return { key: String(key.export({ format: 'pem', type: 'pkcs8' })), cert: chain.join('') };
  }
  return undefined;
}

function conversion(file: string, format: string): string {
  const quoted = (name: string): string => (/^[\w./:\\-]+$/.test(name) ? name : `"${name}"`);
  const converted = `${file.replace(/\.\w+$/, '')}${file.endsWith('.p12') ? '-converted' : ''}.p12`;
  return `keytool -importkeystore -srckeystore ${quoted(file)} -srcstoretype ${format} -destkeystore ${quoted(converted)} -deststoretype PKCS12`;
}

/** Reads PKCS#12 or PEM, with the first of `passwords` that fits. An error names the file, and never a password. */
export function readKeyStore(file: string, passwords: readonly (string | undefined)[]): KeyStore {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(file);
  } catch (error) {
    throw new MockError(`${file} cannot be read (${codeOf(error)}).`);
  }
  const format = JAVA_FORMATS[bytes.toString('hex', 0, 4)];
  if (format)
    throw new MockError(`${file} is a ${format} file. Convert it to PKCS#12 with: ${conversion(file, format)}`);
  const given = passwords.filter((password) => password !== undefined);
  try {
    const entries = entriesOf(bytes, given.length > 0 ? given : [DEFAULT_PASSWORD, '']);
    if (entries.certificates.length === 0) throw new MockError('it holds no certificate');
    return { identity: identityOf(entries), certificates: entries.certificates.map(String) };
  } catch (error) {
    throw new MockError(`${file} cannot be opened: ${messageOf(error)}.`);
  }
}
