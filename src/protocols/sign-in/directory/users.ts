import type { Eventually } from '../../../base/errors/eventually.js';
import type { Problem } from '../../../base/errors/problem.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { allOf, anyOf, call, cell, type Expression } from '../../../data/expressions/expression.js';
import { type Column, quoteName } from '../../../data/model/table.js';
import type { Row } from '../../../data/rows/read.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import { invalidGrant } from '../oauth-error.js';
import { isSameSecret } from '../secrets.js';
import { fieldsOf, spells, spellsInAnyCase, type TableReader } from './table-reader.js';

export interface User {
  readonly sub: string;
  /** With `sub`, and without the password. */
  readonly claims: JsonObject;
}

interface Account extends User {
  /** Undefined if the table has no such column. */
  readonly password: string | undefined;
}

/** What a token says about itself. A column of such a name would be taken for that. */
const RESERVED = new Set('iss aud exp nbf iat jti sid azp nonce auth_time scope client_id'.split(' '));
const MOST_NAMED = 3;

/** The people who can sign in. */
export class Users {
  readonly hasPasswords: boolean;
  /** What a person types: `username`, `email` or both. */
  readonly signsInBy: readonly string[];
  private readonly sub: Column;
  private readonly username: Column | undefined;
  private readonly email: Column | undefined;
  private readonly password: Column | undefined;

  /** Throws if the table lacks a column that it must have. */
  constructor(private readonly reader: TableReader) {
    const [sub, username, email, password] = [
      reader.column('sub') ?? reader.column('id'),
      ...['username', 'email', 'password'].map((name) => reader.column(name)),
    ];
    if (!sub) throw reader.missing('"sub" or "id" to tell its users apart');
    if (!username && !email) throw reader.missing('"username" or "email" to sign in by');
    this.hasPasswords = password !== undefined;
    this.signsInBy = [...(username ? ['username'] : []), ...(email ? ['email'] : [])];
    [this.sub, this.username, this.email, this.password] = [sub, username, email, password];
    // This makes the indexes now, and not at the first sign-in.
    for (const where of [this.isNamed('1'), spells(sub, '1')]) reader.find(undefined, where);
  }

  /** By username or email. Throws if that is more than one person. */
  async named(sandbox: Sandbox, name: string): Promise<User | undefined> {
    return this.account(await this.rows(sandbox, this.isNamed(name)), 'name');
  }

  async withSub(sandbox: Sandbox, sub: string): Promise<User | undefined> {
    return this.account(await this.rows(sandbox, spells(this.sub, sub)), 'id');
  }

  /** Inside a transaction. */
  isGone(sandbox: Sandbox, sub: string): boolean {
    return this.reader.find(sandbox, spells(this.sub, sub)).length === 0;
  }

  /** Throws `invalid_grant` with the cause. It does not repeat the name, where a password may have been typed. */
  async authenticate(sandbox: Sandbox, name: string, password: string): Promise<User> {
    const account = this.account(await this.rows(sandbox, this.isNamed(name)), 'name');
    if (!account) throw invalidGrant(`No user has that ${this.signsInBy.join(' or ')}.`);
    if (account.password !== undefined && !isSameSecret(account.password, password))
      throw invalidGrant('The password is wrong.');
    // A refresh finds the user by this alone.
    await this.withSub(sandbox, account.sub);
    return { sub: account.sub, claims: account.claims };
  }

  async problems(): Promise<Problem[]> {
    const { reader, username, email } = this;
    const sub = quoteName(this.sub.name);
    const { place, table } = reader;
    const from = `FROM ${quoteName(table.name)}`;
    const names = [username ? quoteName(username.name) : [], email ? `LOWER(${quoteName(email.name)})` : []]
      .flat()
      .map((name) => `SELECT CAST(${name} AS VARCHAR(999)) AS "n", ${sub} AS "s" ${from}`)
      .join(' UNION ');
    const repeated = (rows: string): Promise<string[]> =>
      reader.firstCells(
        `SELECT "n" FROM (${rows}) AS "t" WHERE "n" IS NOT NULL GROUP BY "n" HAVING count(*) > 1 LIMIT ${MOST_NAMED}`,
      );
    const without = reader.count(call('isNull', cell(this.sub)));
    const errors = [
      ...(await repeated(names)).map(
        (name) => `two users of ${table.name} have the name "${name}", so neither can sign in by it.`,
      ),
      ...(await repeated(`SELECT ${sub} AS "n" ${from}`)).map(
        (id) => `two users of ${table.name} have the ${sub} ${id}, so neither can sign in.`,
      ),
    ];
    const warnings = [
      ...(without === 0 ? [] : [`rows of ${table.name} with no ${sub} cannot sign in: ${without}.`]),
      ...table.columns
        .filter(({ name }) => RESERVED.has(name))
        .map(({ name }) => `the column "${name}" is no claim, since a token has its own "${name}". Rename it.`),
    ];
    return [
      ...errors.map((cause): Problem => ({ severity: 'error', message: `${place}: ${cause}` })),
      ...[...warnings.map((cause) => `${place}: ${cause}`), ...reader.spellingWarnings(reader.column('password'))].map(
        (message): Problem => ({ severity: 'warning', message }),
      ),
    ];
  }

  private isNamed(name: string): Expression {
    const { username, email, sub } = this;
    const names = [username ? spells(username, name) : [], email ? spellsInAnyCase(email, name) : []].flat();
    return allOf([anyOf(names), call('notNull', cell(sub))]) as Expression;
  }

  private rows(sandbox: Sandbox, where: Expression): Eventually<readonly Row[]> {
    return sandbox.atomically(() => this.reader.find(sandbox, where));
  }

  private account([row, another]: readonly Row[], by: string): Account | undefined {
    if (another) throw invalidGrant(`Two users of ${this.reader.table.name} have that ${by}.`);
    if (!row) return undefined;
    const claims = row.table.columns.filter((column) => column !== this.password && !RESERVED.has(column.name));
    const sub = String(row.value(this.sub));
    const password = this.password && String(row.value(this.password) ?? '');
    return { sub, claims: { ...fieldsOf(row, claims), sub }, password };
  }
}
