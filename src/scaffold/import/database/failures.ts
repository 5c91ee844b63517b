import { codeOf, messageOf } from '../../../base/errors/mock-error.js';

const NO_SERVER = 'no server answers there. Check the host and the port.';
const NO_LOGIN = 'the user or the password is wrong.';
const NO_RIGHT = 'this user has no permission to read it.';
const LOST = 'the server closed the connection.';

/** By the code of Node.js, PostgreSQL, MySQL or SQLite. */
const CAUSES: ReadonlyMap<string | undefined, string> = new Map(
  Object.entries({
    ECONNREFUSED: NO_SERVER,
    ETIMEDOUT: NO_SERVER,
    EHOSTUNREACH: NO_SERVER,
    ENOTFOUND: 'there is no such host.',
    ECONNRESET: LOST,
    PROTOCOL_CONNECTION_LOST: LOST,
    '28P01': NO_LOGIN,
    ER_ACCESS_DENIED_ERROR: NO_LOGIN,
    ER_SECURE_TRANSPORT_REQUIRED: 'the server wants TLS. Add ?ssl-mode=REQUIRED.',
    '42501': NO_RIGHT,
    ER_TABLEACCESS_DENIED_ERROR: NO_RIGHT,
    ER_COLUMNACCESS_DENIED_ERROR: NO_RIGHT,
    SQLITE_BUSY: 'another program has locked the file.',
    SQLITE_CORRUPT: 'the file is damaged.',
    SQLITE_NOTADB: 'the file is damaged.',
  }),
);

/** pg gives these no code of their own. */
const BY_MESSAGE: readonly (readonly [RegExp, string])[] = [
  [/client password must be a/, 'the server wants a password. Put it in the URL, or in PGPASSWORD.'],
  [/pg_hba.*(?:no encryption|SSL off)/, 'the server does not let this user in without TLS. Try ?sslmode=require.'],
  [/^timeout expired/, NO_SERVER],
  [/^Connection terminated|not queryable/, LOST],
];

/** A driver's error as a sentence. */
export function explained(error: unknown): string {
  const message = messageOf(error);
  const cause = CAUSES.get(codeOf(error)) ?? BY_MESSAGE.find(([pattern]) => pattern.test(message))?.[1];
  return cause ?? message.replace(/(?<![.?])$/, '.');
}
