import { invalidRequest } from '../oauth-error.js';

/** An address of these would run in the provider's page, or show a file. */
const NOT_AN_APP = /^(?:javascript|data|vbscript|blob|file|about):$/;
const LOOPBACK_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1\])):\d+(?=[/?]|$)/;

/**
 * Throws unless the browser may be sent there. It must be registered letter for letter, but one on a loopback address
 * that is registered with no port may have any (RFC 8252, section 7.3). With no list, any will do.
 */
export function checkAddress(parameter: string, address: string, registered: readonly string[] | undefined): void {
  if (!URL.canParse(address) || address.includes('#') || NOT_AN_APP.test(new URL(address).protocol)) {
    throw invalidRequest(`The ${parameter} must be an app's absolute address, with no fragment.`);
  }
  if (!registered || registered.includes(address) || registered.includes(address.replace(LOOPBACK_PORT, '$1'))) return;
  const known = registered.length > 0 ? `It has ${registered.join(' and ')}` : 'It has none.';
  throw invalidRequest(`The ${parameter} ${address} is not registered for this client. ${known}`);
}
