import { MockError } from '../../base/errors/mock-error.js';
import type { HeaderList } from '../../base/http/header-list.js';

/** An error as the standards name it. Its message never holds a password, a secret or a token. */
export class OAuthError extends MockError {
  constructor(
    readonly code: string,
    message: string,
    status = 400,
    readonly headers: HeaderList = [],
  ) {
    super(message, status);
  }

  /** RFC 6749, section 5.2, allows only printable ASCII, without `"` and `\`. */
  get fields(): { readonly error: string; readonly error_description: string } {
    const plain = this.message.slice(0, 1000).replaceAll('"', "'");
    const description = plain.replace(/[^ -[\]-~]+/g, (text) => encodeURIComponent(Buffer.from(text).toString()));
    return { error: this.code, error_description: description };
  }
}

export const invalidRequest = (cause: string): OAuthError => new OAuthError('invalid_request', cause);

export const invalidGrant = (cause: string): OAuthError => new OAuthError('invalid_grant', cause);

/** RFC 6750, section 3. A request that brought no token gets no error code in the header. */
export function bearerError(
  code: 'invalid_token' | 'insufficient_scope' | undefined,
  cause: string,
  scope?: string,
): OAuthError {
  const { fields } = new OAuthError(code ?? '', cause);
  const attributes = {
    realm: 'csvmock',
    ...(code && fields),
    ...(scope && { scope: scope.replace(/[^ !#-[\]-~]/g, '') }),
  };
  const challenge = Object.entries(attributes).map(([name, value]) => `${name}="${value}"`);
  const status = code === 'insufficient_scope' ? 403 : 401;
  return new OAuthError(code ?? 'invalid_token', cause, status, ['WWW-Authenticate', `Bearer ${challenge.join(', ')}`]);
}
