import { Option } from 'commander';
import { TERMINAL_LOG } from '../base/errors/logs.js';
import { messageOf } from '../base/errors/mock-error.js';
import type { ServerOptions } from '../base/settings/options.js';

type Changes = { -readonly [Key in keyof ServerOptions]: ServerOptions[Key] };

const isOn = (text: string): boolean => text.toLowerCase() !== 'false';
const list = (text: string): string[] => text.split(',').map((item) => item.trim());

/** WireMock's flags that version 0.1.0 took with any value or none. A command line that started then still does. */
export function wireFlags(): Option[] {
  return [
    new Option('--https-keystore [file]', 'a PKCS#12 file with the key and certificate'),
    new Option('--keystore-password [text]', 'its password; "password" if not given'),
    new Option('--key-manager-password [text]', "its key's password"),
    new Option('--keystore-type [type]').hideHelp(),
    new Option('--https-require-client-cert [true]', 'refuse HTTPS clients with no trusted certificate').argParser(
      isOn,
    ),
    new Option('--https-truststore [file]', 'a PKCS#12 or PEM file with the certificates to trust'),
    new Option('--truststore-password [text]', 'its password; "password" if not given'),
    new Option('--truststore-type [type]').hideHelp(),
    new Option('--disable-http2-tls [true]', 'offer only HTTP/1.1 on the HTTPS port').argParser(isOn),
    new Option('--proxy-via [host:port]', 'make proxied calls and webhooks through this proxy'),
    new Option('--permitted-system-keys [patterns]', 'the environment variables that templates may read').argParser(
      list,
    ),
  ];
}

const warn = (message: string): void => TERMINAL_LOG.problem({ severity: 'warning', message });

/** Changes that take out what cannot be used, each with a warning. The library throws for the same faults. */
export async function usableWireFlags(given: ServerOptions): Promise<Changes> {
  const changes: Changes = {};
  for (const option of wireFlags().filter(({ parseArg }) => parseArg !== isOn)) {
    const key = option.attributeName() as keyof Changes;
    if (given[key] !== true) continue;
    changes[key] = undefined;
    warn(`${option.long} has no value, so it is ignored.`);
  }
  const flags = { ...given, ...changes };
  const attempt = async (key: keyof Changes, result: string, check: () => Promise<unknown>): Promise<void> => {
    if (flags[key] === undefined) return;
    await check().catch((error: unknown) => {
      changes[key] = undefined;
      warn(`${result} ${messageOf(error)}`);
    });
  };
  const { httpsPort, httpsKey, httpsKeystore = '', proxyVia = '', permittedSystemKeys = [] } = flags;
  if (httpsPort !== undefined && httpsKey === undefined)
    await attempt('httpsKeystore', 'HTTPS uses a self-signed certificate.', async () =>
      (await import('../base/http/certificate.js')).keystoreCertificate(httpsKeystore, flags),
    );
  else if (httpsKeystore)
    warn(`--https-keystore is ignored ${httpsKey ? 'beside --https-key' : 'without --https-port'}.`);
  await attempt('httpsTruststore', 'No trust store is used.', async () =>
    (await import('../base/http/certificate.js')).readTruststore(flags),
  );
  await attempt('proxyVia', 'Calls go straight to their targets.', async () =>
    (await import('../answering/outgoing/proxy-via.js')).parseProxyVia(proxyVia),
  );
  await attempt('permittedSystemKeys', '--permitted-system-keys is ignored:', async () =>
    (await import('../stubs/templating/builtins/system.js')).systemKeyPatterns(permittedSystemKeys),
  );
  if (flags.httpsRequireClientCert && httpsPort === undefined)
    warn('--https-require-client-cert is ignored without --https-port.');
  else if (flags.httpsRequireClientCert && { ...flags, ...changes }.httpsTruststore === undefined)
    warn(
      "With no --https-truststore, HTTPS admits only clients whose certificate is the server's own or has its signer.",
    );
  return changes;
}
