import { InvalidArgumentError, Option } from 'commander';
import { byteCount } from '../base/formats/text/byte-count.js';
import { DEFAULT_STATE_PREFIX, DEFAULTS, SANDBOX_HEADER } from '../base/settings/options.js';
import { contractFlags } from './openapi.js';
import { wireFlags } from './wire-flags.js';

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

function size(text: string): number {
  try {
    return byteCount(text);
  } catch {
    throw new InvalidArgumentError('It must be a size such as 2048, 64kb or 10mb.');
  }
}

export function list(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())].filter((item) => item !== '');
}

const port = wholeNumber(0, 65_535);
const count = wholeNumber(1, 2 ** 31 - 1);

/** Each sets the option of its name in `ServerOptions`, if there is one. */
export function serveFlags(): Option[] {
  const sized = (flag: string, text: string, bytes: number): Option =>
    new Option(flag, text).argParser(size).default(bytes, `${bytes / 2 ** 20}mb`);
  return [
    new Option('--root-dir <folder>', 'the mock folder').default('.'),
    new Option('--profile <name>', 'lay profiles/NAME over the folder'),
    new Option('--port <port>', 'the HTTP port; 0 takes a free one').argParser(port).default(8080),
    new Option('--bind-address <address>', 'where to listen; 0.0.0.0 lets other machines in').default('localhost'),
    new Option('--https-port <port>', 'also serve HTTPS, on this port').argParser(port),
    new Option('--https-key <file>', 'a PEM private key, instead of a self-signed one'),
    new Option('--https-cert <file>', 'the PEM certificate for --https-key'),
    ...wireFlags(),
    new Option('--disable-http', 'serve HTTPS only'),
    new Option('--verbose', 'print each request, with its queries'),
    new Option('--disable-banner', 'do not list the tables and endpoints at the start'),
    new Option('--no-watch', 'do not reload files when they change'),
    new Option('--watch-poll', 'find changes by polling, for mounted drives'),
    new Option(
      '--cache-dir <folder>',
      "where slow tables are kept between starts; by default in the user's cache folder",
    ),
    new Option('--no-cache', 'neither read nor write that cache'),
    new Option('--global-response-templating', 'render every stub as a template'),
    new Option('--local-response-templating', 'render the stubs that ask for it, as is the default'),
    new Option('--disable-response-templating', 'render no stub as a template'),
    new Option('--enable-stub-cors', 'let pages of any origin call the stubs'),
    new Option('--disable-gzip', 'never compress answers'),
    new Option('--no-request-journal', 'keep no record of requests'),
    new Option('--max-request-journal-entries <count>', 'how many requests the journal keeps')
      .argParser(wholeNumber(0, 2 ** 31 - 1))
      .default(DEFAULTS.maxRequestJournalEntries),
    sized('--max-request-journal-bytes <size>', 'how much the journal keeps', DEFAULTS.maxRequestJournalBytes),
    sized(
      '--logged-response-body-size-limit <size>',
      'how much of each answer the journal keeps',
      DEFAULTS.loggedResponseBodySizeLimit,
    ),
    new Option('--query-timeout <ms>', "the time for all of a request's SQL")
      .argParser(count)
      .default(DEFAULTS.queryTimeout),
    new Option('--max-rows <count>', "the rows of all of a request's queries")
      .argParser(count)
      .default(DEFAULTS.maxRows),
    sized('--max-body-size <size>', 'the size of a request body, also after gunzip', DEFAULTS.maxBodySize),
    new Option('--max-depth <levels>', 'the nesting of JSON, XML and subqueries')
      .argParser(count)
      .default(DEFAULTS.maxDepth),
    new Option('--proxy-all <url>', 'pass requests that no stub takes to this server'),
    new Option('--record-mappings', 'write a mapping and a body file for each proxied request'),
    new Option('--match-headers <names>', 'request headers that --record-mappings matches on').argParser(list),
    new Option('--preserve-host-header', "pass the client's Host header on when proxying"),
    new Option('--proxy-timeout <ms>', 'how long a proxy target or webhook may stay silent')
      .argParser(count)
      .default(DEFAULTS.proxyTimeout),
    new Option('--trust-all-proxy-targets', 'accept any certificate from proxy and webhook targets'),
    new Option('--allow-proxy-targets <rules>', 'call only these addresses, ranges and names').argParser(list),
    new Option('--deny-proxy-targets <rules>', 'never call these addresses, ranges and names').argParser(list),
    new Option('--authenticators <file>', "credentials for proxied requests and webhooks: WireMock's config.yaml"),
    new Option('--users <file>', 'who may use the admin API and the console, in which role'),
    new Option('--admin-api-basic-auth <user:password>', 'protect the admin API and the console'),
    new Option('--admin-api-allow-origin <origins>', 'let pages of these origins use the admin API').argParser(list),
    new Option('--admin-api-require-https', 'refuse admin requests over plain HTTP'),
    ...contractFlags(),
    new Option('--max-channels <count>', 'how many WebSockets and streams may be open')
      .argParser(wholeNumber(0, 2 ** 31 - 1))
      .default(DEFAULTS.maxChannels),
    new Option('--now <instant>', "where each sandbox's clock starts, such as 2030-01-31T10:00:00Z"),
    new Option('--sandbox-header <name>', "the header that names a request's sandbox").default(SANDBOX_HEADER),
    new Option('--max-sandboxes <count>', 'how many sandboxes there may be, besides the default one')
      .argParser(wholeNumber(0, 2 ** 31 - 1))
      .default(DEFAULTS.maxSandboxes),
    new Option('--sandbox-idle <seconds>', 'how long an unused sandbox lasts')
      .argParser(count)
      .default(DEFAULTS.sandboxIdle),
    new Option('--state <url>', 'keep sandboxes in this Redis, so that replicas act as one server'),
    new Option('--state-prefix <text>', 'keeps mocks apart on one Redis').default(DEFAULT_STATE_PREFIX),
  ];
}

const flagNames = (text: string): string[] => text.split(/\s+/).map((name) => `--${name}`);

/** WireMock's flags that do nothing here, by what the warning says of them. */
const IGNORED: readonly (readonly [reason: string, flags: readonly string[]])[] = [
  [
    'it tunes the JVM server',
    flagNames(`async-response-enabled async-response-threads container-threads disable-connection-reuse
      disable-extensions-scanning disable-http2-plain disable-optimize-xml-factories-loading
      disable-request-logging disable-strict-http-headers jetty-accept-queue-size jetty-acceptor-threads
      jetty-header-buffer-size jetty-header-request-size jetty-header-response-size jetty-idle-timeout
      jetty-stop-timeout load-resources-from-classpath max-http-client-connections max-template-cache-entries timeout
      webhook-threadpool-size`),
  ],
  [
    'csvmock is not a browser proxy',
    flagNames(
      'enable-browser-proxying ca-keystore ca-keystore-password ca-keystore-type proxy-pass-through trust-proxy-target',
    ),
  ],
  ['Java extensions do not run here, and the csv transformer is built in', flagNames('extensions')],
  [
    'csvmock lacks this feature',
    flagNames(`filename-template preserve-user-agent-proxy-header
      print-all-network-traffic supported-proxy-encodings use-chunked-encoding`),
  ],
];

export function ignoredFlags(): { readonly option: Option; readonly warning: string }[] {
  return IGNORED.flatMap(([reason, flags]) =>
    flags.map((flag) => ({
      option: new Option(`${flag} [value]`).hideHelp(),
      warning: `${flag} is ignored: ${reason}.`,
    })),
  );
}
