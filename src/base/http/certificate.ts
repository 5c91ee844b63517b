import fs from 'node:fs/promises';
import tls from 'node:tls';
import { codeOf, errorAt, MockError, messageOf } from '../errors/mock-error.js';
import type { TlsOptions, TruststoreOptions } from '../settings/options.js';
import { type Certificate, type KeyStore, readKeyStore } from './key-store.js';

export interface ServerTls extends Certificate, Pick<tls.TlsOptions, 'ca' | 'requestCert' | 'allowPartialTrustChain'> {
  readonly http2: boolean;
}

const DNS_NAME = 2;
const IP_ADDRESS = 7;

async function selfSigned(): Promise<Certificate> {
  const { generate } = await import('selfsigned');
  const altNames = [
    { type: DNS_NAME, value: 'localhost' },
    { type: IP_ADDRESS, ip: '127.0.0.1' },
    { type: IP_ADDRESS, ip: '::1' },
  ] as const;
  const made = await generate([{ name: 'commonName', value: 'localhost' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [...altNames] }],
  });
  return { key: made.private, cert: made.cert };
}

function readPem(flag: string, file: string | undefined): Promise<string> {
  if (file === undefined) throw new MockError(`--https-key and --https-cert go together, but ${flag} is missing.`);
  return fs.readFile(file, 'utf8').catch((error: unknown) => {
    throw new MockError(`${flag}: ${file} cannot be read (${codeOf(error)}).`);
  });
}

async function pemCertificate({ httpsKey, httpsCert }: TlsOptions): Promise<Certificate> {
  const certificate = { key: await readPem('--https-key', httpsKey), cert: await readPem('--https-cert', httpsCert) };
  try {
    tls.createSecureContext(certificate);
  } catch (error) {
    throw new MockError(`--https-key and --https-cert must be a PEM key and its certificate: ${messageOf(error)}`);
  }
  return certificate;
}

export function keystoreCertificate(file: string, { keystorePassword, keyManagerPassword }: TlsOptions): Certificate {
  try {
    const { identity } = readKeyStore(file, [keystorePassword, keyManagerPassword]);
    if (!identity) throw new MockError(`${file} holds no private key with its certificate.`);
    tls.createSecureContext(identity);
    return identity;
  } catch (error) {
    throw errorAt('--https-keystore', error);
  }
}

export function readTruststore({ httpsTruststore, truststorePassword }: TruststoreOptions): KeyStore | undefined {
  try {
    return httpsTruststore === undefined ? undefined : readKeyStore(httpsTruststore, [truststorePassword]);
  } catch (error) {
    throw errorAt('--https-truststore', error);
  }
}

async function ownCertificate(options: TlsOptions): Promise<Certificate> {
  if (options.httpsKey !== undefined || options.httpsCert !== undefined) return pemCertificate(options);
  return options.httpsKeystore === undefined ? selfSigned() : keystoreCertificate(options.httpsKeystore, options);
}

/** All that the HTTPS port needs. */
export async function loadCertificate(options: TlsOptions): Promise<ServerTls> {
  const own = { ...(await ownCertificate(options)), http2: !options.disableHttp2Tls };
  if (!options.httpsRequireClientCert) return own;
  // As in Java: the server's own certificates stand in for a trust store, and a trusted one need not be a root.
  const ca = [...(readTruststore(options)?.certificates ?? [own.cert])];
  return { ...own, ca, requestCert: true, allowPartialTrustChain: true };
}
