import { SANDBOX_HEADER } from '../../base/settings/options.js';
import { clientOf } from './client.js';
import { httpTransport, parseServerUrl } from './http-transport.js';
import { warnOfUnknownOptions } from './known-options.js';
import type { ConnectOptions, MockClient } from './types.js';

/** The handle of a server that runs elsewhere. It holds no connection, so there is nothing to close. */
export function connect(serverUrl: string, options: ConnectOptions = {}): MockClient {
  warnOfUnknownOptions('connect', options, ['credentials', 'sandboxHeader']);
  const { url, credentials } = parseServerUrl(serverUrl);
  return clientOf(httpTransport(url, options.credentials ?? credentials), url, options.sandboxHeader ?? SANDBOX_HEADER);
}
