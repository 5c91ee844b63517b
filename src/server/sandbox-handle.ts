import { randomUUID } from 'node:crypto';
import { MockError } from '../base/errors/mock-error.js';
import { stringifyJson } from '../base/formats/json/json.js';
import { parseJson } from '../base/formats/json/parse-json.js';
import { type Send, sender } from '../protocols/messages/send.js';
import { requireSignIn } from '../protocols/sign-in/capability.js';
import { DEFAULT_SANDBOX } from '../sandbox/backend.js';
import { resetSandbox } from '../sandbox/edit-stubs.js';
import { checkedName, SANDBOX_PATH } from '../sandbox/naming.js';
import type { RunningServer } from './listening.js';

/** A table's row, by column. */
export type Row = Record<string, unknown>;

export interface TableChanges {
  readonly inserted: Row[];
  readonly updated: { readonly before: Row; readonly after: Row }[];
  readonly deleted: Row[];
}

export interface TokenOptions {
  /** With spaces between scopes. */
  readonly scope?: string;
  /** They win over the user's own. */
  readonly claims?: Row;
  /** In seconds. A negative number gives a token that has expired. */
  readonly expiresIn?: number;
}

/** A test's own rows, scenarios, stubs and journal on a shared server. `await using` closes it. */
export interface MockSandbox {
  readonly name: string;
  /** A base URL whose requests, also to `/__admin`, are in this sandbox. */
  readonly url: string;
  /** Puts a request to the server's own URL in this sandbox. */
  readonly headers: Readonly<Record<string, string>>;
  /** Adds objects, or CSV text with a header: all or none. Resolves to the rows as they were stored, with their keys. */
  addRows(table: string, rows: readonly Row[] | string): Promise<Row[]>;
  /** How the rows differ from the files. Unchanged tables are left out. */
  changes(): Promise<{ readonly tables: Record<string, TableChanges> }>;
  /** An access token of `signIn` for a username, an email or an id, which is good in this sandbox. */
  token(user: string | number, options?: TokenOptions): Promise<string>;
  /** Sends a message to this sandbox's open channels: `send('/chat', { text: 'hi' })`. */
  readonly send: Send;
  /** Back to what the files say, with an empty journal. */
  reset(): Promise<void>;
  /** Ends it, and frees its place among `maxSandboxes`. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** As `JSON.stringify` would, but a `bigint` is a number. */
function rowsJson(rows: readonly Row[]): string {
  const cell = (value: unknown): string =>
    typeof value === 'bigint' ? String(value) : (JSON.stringify(value) ?? 'null');
  const members = (row: Row): string[] =>
    Object.entries(row).flatMap(([name, value]) =>
      value === undefined ? [] : [`${stringifyJson(name)}:${cell(value)}`],
    );
  if (!Array.isArray(rows) || rows.some((row) => typeof row !== 'object' || row === null || Array.isArray(row)))
    throw new MockError('The rows must be an array of objects, or CSV text.', 400);
  return `[${rows.map((row) => `{${members(row)}}`)}]`;
}

export function sandboxHandle({ service, url, settings }: RunningServer, name: string = randomUUID()): MockSandbox {
  const { folder, sandboxes, capabilities } = service;
  checkedName(name);
  const reset = async (): Promise<void> => resetSandbox(folder, await sandboxes.current(name));
  const close = async (): Promise<void> => {
    if (name === DEFAULT_SANDBOX) return reset();
    await sandboxes.end(name).catch((error: unknown) => {
      // It was never used, or has ended already.
      if (!(error instanceof MockError && error.status === 404)) throw error;
    });
  };
  return {
    name,
    url: url + SANDBOX_PATH + name,
    headers: { [settings.sandboxHeader]: name },
    async addRows(table, rows): Promise<Row[]> {
      const content = typeof rows === 'string' ? { csv: rows } : { json: parseJson(rowsJson(rows), settings.maxDepth) };
      const sandbox = sandboxes.get(name);
      return JSON.parse(await sandbox.atomically(() => sandbox.rows.add(table, content)));
    },
    changes: async () => JSON.parse((await sandboxes.current(name)).rows.changesJson()),
    async token(user, options): Promise<string> {
      const signIn = await requireSignIn(folder, capabilities);
      const wish = JSON.parse(JSON.stringify({ ...options, user }));
      const baseUrl = name === DEFAULT_SANDBOX ? url : url + SANDBOX_PATH + name;
      return (await signIn.testToken(await sandboxes.current(name), baseUrl, wish)).access_token;
    },
    send: sender(service.capabilities, () => sandboxes.current(name)),
    reset,
    close,
    [Symbol.asyncDispose]: close,
  };
}
