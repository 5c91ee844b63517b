import type { Reply } from '../../../base/http/reply.js';
import type { Call } from '../provider.js';
import { jsonAnswer } from '../replies.js';
import { ALGORITHM } from '../tokens/keys.js';
import { RESPONSE_MODES } from './authorize.js';
import { GRANT_TYPES } from './token.js';

const CLIENT_METHODS = ['client_secret_basic', 'client_secret_post', 'none'];

/** OpenID Connect Discovery, and RFC 8414. */
export async function discovery({ issuer, base }: Call): Promise<Reply> {
  return jsonAnswer({
    issuer,
    authorization_endpoint: `${base}/authorize`,
    token_endpoint: `${base}/oauth/token`,
    device_authorization_endpoint: `${base}/oauth/device/code`,
    revocation_endpoint: `${base}/oauth/revoke`,
    introspection_endpoint: `${base}/oauth/introspect`,
    userinfo_endpoint: `${base}/userinfo`,
    end_session_endpoint: `${base}/logout`,
    jwks_uri: `${base}/.well-known/jwks.json`,
    scopes_supported: ['openid', 'profile', 'email', 'offline_access'],
    response_types_supported: ['code'],
    response_modes_supported: RESPONSE_MODES,
    grant_types_supported: Object.keys(GRANT_TYPES),
    subject_types_supported: ['public'],
    id_token_signing_alg_values_supported: [ALGORITHM],
    code_challenge_methods_supported: ['S256', 'plain'],
    token_endpoint_auth_methods_supported: CLIENT_METHODS,
    revocation_endpoint_auth_methods_supported: CLIENT_METHODS,
    introspection_endpoint_auth_methods_supported: CLIENT_METHODS,
    authorization_response_iss_parameter_supported: true,
    request_uri_parameter_supported: false,
  });
}

export async function keySet({ signer }: Call): Promise<Reply> {
  return jsonAnswer({ keys: [(await signer.key()).jwk] });
}
