import { CompactSign, compactVerify } from 'jose';
import { type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import { ALGORITHM, type KeySource } from './keys.js';

/**
 * What makes a token ours stands in its header, where no column of a user and no claim of a test can reach.
 * `typ` is plain `JWT`, since Spring Security refuses RFC 9068's `at+jwt` unless it is told otherwise.
 */
export interface Stamp {
  readonly token_use: 'access' | 'id';
  readonly sandbox: string;
  readonly iss: string;
}

/** A token with our signature. Whether it is still good is another question. */
export interface Signed extends Stamp {
  readonly claims: JsonObject;
}

const MOST_KNOWN = 2_000;
const LONGEST_KNOWN = 8_000;
/** The end of a signature tells tokens apart, and is quicker to hash than a whole token. */
const TAIL = 12;

/** Signs tokens, and checks each signature once. */
export class Signer {
  private readonly known = new Map<string, { readonly text: string; readonly signed: Signed | null }>();

  constructor(readonly key: KeySource) {}

  /** `JSON.stringify`, which jose's own JWT builder uses, would round a 64-bit id. */
  async sign(stamp: Stamp, claims: object): Promise<string> {
    const { kid, privateKey } = await this.key();
    return new CompactSign(Buffer.from(stringifyJson(claims)))
      .setProtectedHeader({ alg: ALGORITHM, typ: 'JWT', kid, ...stamp })
      .sign(privateKey);
  }

  /** What `verify` last said of the token, or undefined if it must be asked. */
  recall(text: string): Signed | null | undefined {
    if (!text.startsWith('eyJ')) return null;
    const known = this.known.get(text.slice(-TAIL));
    return known?.text === text ? known.signed : undefined;
  }

  /** Null unless it has our signature. */
  async verify(text: string): Promise<Signed | null> {
    const known = this.recall(text);
    if (known !== undefined) return known;
    const { publicKey } = await this.key();
    const signed = await compactVerify(text, publicKey, { algorithms: [ALGORITHM] })
      .then(({ protectedHeader, payload }): Signed => {
        const { token_use, sandbox, iss } = protectedHeader as unknown as Stamp;
        return { token_use, sandbox, iss, claims: parseJson(Buffer.from(payload).toString()) as JsonObject };
      })
      .catch(() => null);
    if (text.length > LONGEST_KNOWN) return signed;
    if (this.known.size >= MOST_KNOWN) this.known.delete(this.known.keys().next().value as string);
    this.known.set(text.slice(-TAIL), { text, signed });
    return signed;
  }
}
