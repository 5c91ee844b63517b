import fs from 'node:fs/promises';
import tls from 'node:tls';
import { codeOf, MockError, messageOf } from '../problems/mock-error.js';
import type { ServerOptions } from '../settings/options.js';

/** Both are PEM. */
export interface Certificate {
  readonly key: string;
  readonly cert: string;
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

export async function loadCertificate({ httpsKey, httpsCert }: ServerOptions): Promise<Certificate> {
  if (httpsKey === undefined && httpsCert === undefined) return selfSigned();
  const certificate = { key: await readPem('--https-key', httpsKey), cert: await readPem('--https-cert', httpsCert) };
  try {
    tls.createSecureContext(certificate);
  } catch (error) {
    throw new MockError(`--https-key and --https-cert must be a PEM key and its certificate: ${messageOf(error)}`);
  }
  return certificate;
}
