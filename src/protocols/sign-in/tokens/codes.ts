import type { Records } from '../../../sandbox/records.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import { invalidGrant, type OAuthError } from '../oauth-error.js';
import { digestOf, isSameSecret } from '../secrets.js';
import { endSignIn, type Grant } from './sign-ins.js';

/** RFC 7636. */
export interface Challenge {
  readonly text: string;
  readonly method: 'S256' | 'plain';
}

export interface Code {
  readonly grant: Grant;
  readonly redirectUri: string;
  /** The token request must repeat an address that the first request gave. */
  readonly wasUriGiven: boolean;
  readonly nonce: string | undefined;
  readonly challenge: Challenge | undefined;
  readonly isUsed: boolean;
}

export interface Redemption {
  readonly code: string;
  readonly client: string;
  readonly redirectUri: string | undefined;
  readonly verifier: string | undefined;
}

/** A verifier, and so a challenge. */
export const PKCE_TEXT: RegExp = /^[\w.~-]{43,128}$/;
const MOST_CODES = 5_000;
const CODE_MS = 600_000;

export const codes = (sandbox: Sandbox): Records<Code> => sandbox.records('sign-in codes', MOST_CODES);

function pkceFault(challenge: Challenge | undefined, verifier: string | undefined): string | undefined {
  // RFC 9700, section 2.1.1: otherwise leaving the challenge out would switch PKCE off unnoticed.
  if (!challenge) return verifier && 'There is a code_verifier, but the code was asked for with no code_challenge.';
  if (verifier === undefined) return 'The code_verifier is missing.';
  if (!PKCE_TEXT.test(verifier)) return 'A code_verifier is 43 to 128 letters, digits and - . _ ~';
  const fits = isSameSecret(challenge.method === 'S256' ? digestOf(verifier) : verifier, challenge.text);
  return fits ? undefined : 'The code_verifier does not fit the code_challenge.';
}

/** Inside a transaction. Its own client spends a code even by a try that fails, so an error is given and not thrown. */
export function redeem(sandbox: Sandbox, { code, client, redirectUri, verifier }: Redemption): Code | OAuthError {
  const found = codes(sandbox).get(code);
  if (!found) return invalidGrant('The code is not known in this sandbox.');
  const { grant } = found;
  if (grant.client !== client) return invalidGrant('The code belongs to another client.');
  if (found.isUsed) {
    endSignIn(sandbox, grant.sid);
    return invalidGrant('The code has been used before, so any tokens that it gave are revoked.');
  }
  if (sandbox.clock.now() >= grant.signedInAt + CODE_MS) return invalidGrant('The code has expired.');
  codes(sandbox).set(code, { ...found, isUsed: true });
  if (redirectUri === undefined ? found.wasUriGiven : redirectUri !== found.redirectUri) {
    return invalidGrant('The redirect_uri is not the one that the code was sent to.');
  }
  const fault = pkceFault(found.challenge, verifier);
  return fault === undefined ? found : invalidGrant(fault);
}
