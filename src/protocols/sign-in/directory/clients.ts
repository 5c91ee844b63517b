import type { Problem } from '../../../base/errors/problem.js';
import { type Column, quoteName } from '../../../data/model/table.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import { OAuthError } from '../oauth-error.js';
import { spells, type TableReader } from './table-reader.js';

export interface Client {
  readonly id: string;
  /** Undefined where any secret will do, and empty for a public client. */
  readonly secret: string | undefined;
  /** Undefined where any address will do. */
  readonly redirectUris: readonly string[] | undefined;
  readonly logoutUris: readonly string[] | undefined;
}

/** The apps that can ask for tokens. */
export interface Clients {
  /** There is no table, so any client and secret will do. */
  readonly isOpen: boolean;
  /** Throws `invalid_client` if there is none, with `status`. */
  find(sandbox: Sandbox, id: string, status: number): Promise<Client>;
  problems(): Promise<Problem[]>;
}

export const ANY_CLIENT: Clients = {
  isOpen: true,
  find: async (_, id) => ({ id, secret: undefined, redirectUris: undefined, logoutUris: undefined }),
  problems: async () => [],
};

export class ClientTable implements Clients {
  readonly isOpen = false;
  private readonly id: Column;

  constructor(private readonly reader: TableReader) {
    const id = reader.column('client_id');
    if (!id) throw reader.missing('"client_id"');
    this.id = id;
  }

  async find(sandbox: Sandbox, id: string, status: number): Promise<Client> {
    const [row, another] = await sandbox.atomically(() => this.reader.find(sandbox, spells(this.id, id)));
    const { name } = this.reader.table;
    const cause = another ? `Two clients of ${name} have that client_id.` : `No client of ${name} has that client_id.`;
    if (!row || another) throw new OAuthError('invalid_client', cause, status);
    const value = (label: string): unknown => {
      const column = this.reader.column(label);
      return column && row.value(column);
    };
    const uris = (cell: unknown): string[] =>
      Array.isArray(cell) ? cell.map(String) : (String(cell ?? '').match(/\S+/g) ?? []);
    const redirectUris = uris(value('redirect_uri'));
    const logoutUris = [...redirectUris, ...uris(value('post_logout_redirect_uri'))];
    return { id: String(value('client_id')), secret: String(value('client_secret') ?? ''), redirectUris, logoutUris };
  }

  async problems(): Promise<Problem[]> {
    const { reader } = this;
    const id = quoteName(this.id.name);
    const { place, table } = reader;
    const twice = await reader.firstCells(
      `SELECT ${id} FROM ${quoteName(table.name)} WHERE ${id} IS NOT NULL GROUP BY ${id} HAVING count(*) > 1 LIMIT 3`,
    );
    const fix = 'Put its addresses in one cell, with spaces between.';
    return [
      ...twice.map(
        (one): Problem => ({
          severity: 'error',
          message: `${place}: ${table.name} has the client "${one}" twice. ${fix}`,
        }),
      ),
      ...reader
        .spellingWarnings(reader.column('client_secret'))
        .map((message): Problem => ({ severity: 'warning', message })),
    ];
  }
}
