import path from 'node:path';
import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import type { Log } from '../../../base/errors/problem.js';
import { readJsonFile } from '../../../base/formats/text/read-file.js';
import type { Settings } from '../../../base/settings/options.js';
import { signatureOf, statOrNothing } from '../../../stubs/files/list-files.js';
import { readUsers, type Users } from './users.js';

/** The file of `--users`. It is looked at whenever it is needed, so an edit holds from the next request, on any drive. */
export class UsersFile {
  private signature: string | undefined;
  private reported = '';
  private readonly removals = new Map<string, number>();
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly file: string,
    private readonly shownAs: string,
    private readonly log: Log,
    private users: Users,
  ) {
    this.report('warning', users.warnings);
  }

  /** Throws if the file is broken. */
  static async open(file: string, { log, adminApiBasicAuth }: Settings): Promise<UsersFile> {
    if (adminApiBasicAuth !== undefined)
      throw new MockError(
        '--users and --admin-api-basic-auth exclude each other. Add that user to the file, as an admin.',
      );
    return new UsersFile(path.resolve(file), file, log, readUsers(await readJsonFile(file, file), file));
  }

  /** The last good version. */
  current(): Promise<Users> {
    const turn = this.queue.then(() => this.refresh());
    this.queue = turn;
    return turn;
  }

  /** When a user of this name was last removed from the file, or 0. */
  removedAt(username: string): number {
    return this.removals.get(username) ?? 0;
  }

  private async refresh(): Promise<Users> {
    const signature = signatureOf(statOrNothing(this.file));
    if (signature !== undefined && signature === this.signature) return this.users;
    try {
      const users = readUsers(await readJsonFile(this.file, this.shownAs), this.shownAs);
      for (const name of this.users.byName.keys()) if (!users.byName.has(name)) this.removals.set(name, Date.now());
      this.users = users;
      this.signature = signature;
      this.report('warning', users.warnings);
    } catch (error) {
      this.report('error', [`${messageOf(error)} The users stay as they were.`]);
    }
    return this.users;
  }

  private report(severity: 'error' | 'warning', messages: readonly string[]): void {
    if (messages.join() === this.reported) return;
    this.reported = messages.join();
    for (const message of messages) this.log.problem({ severity, message });
  }
}
