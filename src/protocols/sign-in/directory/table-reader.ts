import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import { isLater, type Later, runToEnd } from '../../../base/workers/later.js';
import type { CsvEndpoint, DataService } from '../../../data/data-service.js';
import { quoteName, type TableReport } from '../../../data/model/table.js';
import type { CsvAnswer, RequestValues } from '../../../data/transformer/exchange.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';

type Column = TableReport['columns'][number];

/** The keys of the configuration that are no defaults for a query. */
const OWN_KEYS = new Set(['$schema', 'tables', 'signIn', 'openapi']);
const nothing = (): undefined => undefined;

const asking = (value: string): RequestValues => ({
  url: () => '',
  baseUrl: () => '',
  path: () => value,
  query: nothing,
  header: nothing,
  cookie: nothing,
  form: nothing,
  bodyText: () => '',
});

function rowsOf(answer: CsvAnswer): JsonObject[] {
  if (answer.kind === 'error') throw new MockError(answer.message);
  return answer.kind === 'body' ? (parseJson(answer.body) as JsonObject[]) : [];
}

/** A query with one placeholder, `${value}`, on a sandbox's rows. */
export class Lookup {
  constructor(private readonly endpoint: CsvEndpoint) {}

  async rows(sandbox: Sandbox, value: string): Promise<JsonObject[]> {
    const ask = (): CsvAnswer | Later<CsvAnswer> => this.endpoint.answer(asking(value), sandbox.rows);
    return rowsOf(await runToEnd(ask, (part) => sandbox.atomically(part)));
  }

  /** Inside a transaction. Undefined if the answer would have to be waited for. */
  rowsNow(sandbox: Sandbox, value: string): JsonObject[] | undefined {
    const answer = this.endpoint.answer(asking(value), sandbox.rows);
    return isLater(answer) ? undefined : rowsOf(answer);
  }
}

/** One of the tables that `signIn` names. */
export class TableReader {
  readonly table: TableReport;

  /** Throws if the table is not in service. `place` is the setting that names it. */
  constructor(
    private readonly data: DataService,
    name: string,
    readonly place: string,
  ) {
    const tables = data.tables();
    const table = tables.find((one) => one.name.toLowerCase() === name.toLowerCase());
    if (!table)
      throw new MockError(
        `${place}: there is no table "${name}".${suggestion(
          name,
          tables.map((one) => one.name),
        )}`,
      );
    if (table.columns.length === 0) throw new MockError(`${place}: ${table.error ?? `"${name}" has no columns.`}`);
    this.table = table;
  }

  /** In any letter case, and `Client ID` for `client_id`. */
  column(name: string): Column | undefined {
    const bare = (text: string): string => text.toLowerCase().replace(/(?<=[a-z])[ _-](?=[a-z])/g, '');
    const { columns } = this.table;
    return columns.find((one) => one.name === name) ?? columns.find((one) => bare(one.name) === bare(name));
  }

  missing(what: string): MockError {
    const names = this.table.columns.map(({ name }) => name);
    return new MockError(
      `${this.place}: ${this.table.name} has no column ${what}. It has ${names.slice(0, 20).join(', ')}.`,
    );
  }

  /** At most two rows, which is enough to know that one is not alone. */
  lookup(items: string, condition: string, mask: readonly string[] = []): Lookup {
    const defaults = Object.keys(this.data.configuration).filter((key) => !OWN_KEYS.has(key));
    const query = `SELECT ${items} FROM ${quoteName(this.table.name)} WHERE ${condition} LIMIT 2`;
    const keys = { ...Object.fromEntries(defaults.map((key) => [key, null])), query, mask: [...mask] };
    const endpoint = this.data.endpoint(keys, this.place);
    // It makes the indexes now, and not at the first sign-in.
    endpoint.prepare();
    return new Lookup(endpoint);
  }

  /** The first cells of a query on the files' rows, as text. */
  async firstCells(sql: string): Promise<string[]> {
    const { rows } = parseJson(await this.data.query(sql)) as { rows: JsonObject[string][][] };
    return rows.map(([cell]) => String(cell));
  }

  /** A secret that was read as a number, a date or a boolean may no longer be what the file says. */
  spellingWarnings(column: Column | undefined): string[] {
    if (!column || column.type === 'text' || column.type === 'integer') return [];
    const setting = `"tables": {"${this.table.name}": {"columns": {"${column.name}": "text"}}}`;
    return [
      `${this.place}: the column "${column.name}" was read as ${column.type}, which changes its spelling. Set ${setting}.`,
    ];
  }
}
