import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { Log } from '../../base/errors/problem.js';
import { Section } from '../../base/formats/yaml/section.js';
import { type HeaderList, replaceHeaders } from '../../base/http/header-list.js';

interface Credential {
  readonly name: string;
  readonly value: string;
  readonly token: string;
}

export interface Authenticators {
  /** The headers of a call to `server`, with its credential in place of any header of that name. */
  sign(server: URL, headers: HeaderList): HeaderList;
  /** The credentials as text, so that they can be hidden where a target's answer repeats one. */
  readonly tokens: readonly string[];
}

type Environment = Readonly<Record<string, string | undefined>>;

const TYPE = 'header_token';
const KEYS = ['type', 'headerName', 'prefix', 'token'];
const HOST_AND_PORT = /^(\[[\da-f:.]+\]|[^\s/:@?#*\\]+)(?::(\d{1,5}))?$/i;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_TEXT = /^[\t\x20-\x7e\xa0-\xff]*$/;

/** Spelled as a URL would spell it. With no port, it stands for the standard port of the call's scheme. */
function addressOf(all: Section, key: string): string {
  const [, host, port] = HOST_AND_PORT.exec(key) ?? [];
  if (host === undefined || !URL.canParse(`http://${key}`))
    throw all.fault(key, 'the key must be a host or host:port, such as api.example.com:8443.');
  return new URL(`http://${host}`).hostname + (port === undefined ? '' : `:${Number(port)}`);
}

function tokenOf(entry: Section, environment: Environment): string {
  const token = entry.requiredText('token').replace(/\$\{(\w+)\}/g, (_placeholder, variable: string) => {
    const value = environment[variable]?.trim();
    if (!value) throw entry.fault('token', `the environment variable ${variable} is not set.`);
    return value;
  });
  if (token.includes('${')) throw entry.fault('token', 'a variable is written ${NAME}, with no default.');
  return token.trim();
}

function credentialOf(entry: Section, environment: Environment): Credential {
  const name = entry.requiredText('headerName');
  if (!HEADER_NAME.test(name)) throw entry.fault('headerName', 'is not the name of a header.');
  const parts = { prefix: entry.text('prefix')?.trim() ?? '', token: tokenOf(entry, environment) };
  for (const [key, text] of Object.entries(parts))
    if (!HEADER_TEXT.test(text))
      throw entry.fault(key, 'holds a line break or another character that a header cannot.');
  return { name, value: `${parts.prefix} ${parts.token}`.trim(), token: parts.token };
}

/** Reads the `config.yaml` of WireMock's command line. A fault stops the start. */
export async function loadAuthenticators(
  file: string,
  log: Log,
  environment: Environment = process.env,
): Promise<Authenticators> {
  const root = await Section.read(file, file);
  if (!root.keys().includes('authenticators')) throw new MockError(`${file}: it has no key "authenticators".`);
  const all = root.section('authenticators');
  const warn = (message: string): void => log.problem({ severity: 'warning', message });
  const credentials = new Map<string, Credential>();
  for (const key of all.keys()) {
    const address = addressOf(all, key);
    const entry = all.section(key);
    const type = entry.requiredText('type');
    if (type.startsWith('oauth')) {
      warn(`${entry.placeOf('type')}: ${type} is not supported, so calls to ${key} get no credentials.`);
      continue;
    }
    if (type !== TYPE) throw entry.fault('type', `unknown type "${type}".${suggestion(type, [TYPE])}`);
    if (credentials.has(address)) throw all.fault(key, `${address} is given twice.`);
    entry.unknownKeys(KEYS).forEach(warn);
    credentials.set(address, credentialOf(entry, environment));
  }
  return {
    tokens: [...credentials.values()].map(({ token }) => token),
    sign({ host, hostname, port, protocol }, headers): HeaderList {
      const found =
        credentials.get(`${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`) ?? credentials.get(host);
      return found ? replaceHeaders(headers, [found.name, found.value]) : headers;
    },
  };
}
