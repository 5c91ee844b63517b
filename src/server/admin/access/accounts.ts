import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { Failures } from './failures.js';
import { fitsHash } from './passwords.js';
import type { SignOuts } from './sign-outs.js';
import { issueToken, readToken } from './tokens.js';
import type { User } from './users.js';
import type { UsersFile } from './users-file.js';

/** Finds the user whom a password or a token stands for. */
export class Accounts {
  private readonly failures = new Failures();
  /** A quick digest of each user's right password, since a client that uses Basic sends it with every request. */
  private readonly proven = new Map<string, Buffer>();
  private readonly digestKey = randomBytes(32);

  /** `serverSecret` signs tokens when the file has no secret. Replicas must give the same. */
  constructor(
    private readonly file: UsersFile,
    private readonly signOuts: SignOuts,
    private readonly serverSecret: () => string | Promise<string>,
  ) {}

  /** Throws `TooManyFailures` for an address that has been guessing, even when the password is right. */
  byPassword(username: string, password: string, address: string): Promise<User | undefined> {
    return this.failures.attempt(address, async () => {
      const { byName } = await this.file.current();
      const user = byName.get(username);
      if (user) return (await this.isPasswordOf(user, password)) ? user : undefined;
      // An unknown name takes as long to check as a known one, so that timing does not show who exists.
      const [anyone] = byName.values();
      if (anyone) await fitsHash(password, anyone.password);
      return undefined;
    });
  }

  async byToken(token: string): Promise<User | undefined> {
    const users = await this.file.current();
    const read = readToken(token, users, users.secret ?? (await this.serverSecret()));
    if (!read || read.issuedAt < this.file.removedAt(read.user.username)) return undefined;
    return (await this.signOuts.has(token)) ? undefined : read.user;
  }

  /** An invalid token is ignored, so that strangers cannot fill the list of sign-outs. */
  async signOut(token: string): Promise<void> {
    const { tokenExpiryMinutes } = await this.file.current();
    if (await this.byToken(token)) await this.signOuts.add(token, Date.now() + tokenExpiryMinutes * 60_000);
  }

  async tokenFor(user: User): Promise<string> {
    return issueToken(user, (await this.file.current()).secret ?? (await this.serverSecret()));
  }

  private async isPasswordOf(user: User, password: string): Promise<boolean> {
    const digest = createHmac('sha256', this.digestKey).update(user.password.hash).update(password).digest();
    const proven = this.proven.get(user.username);
    if (proven && timingSafeEqual(proven, digest)) return true;
    if (!(await fitsHash(password, user.password))) return false;
    this.proven.set(user.username, digest);
    return true;
  }
}
