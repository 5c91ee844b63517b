import type { Database } from 'better-sqlite3';
import type { Column, Table } from '../../model/table.js';
import { nameKey } from '../../store/database.js';
import type { Catalog } from '../dialect.js';
import { prepareToDescribe } from '../markers.js';
import { isIdentifier, type Range, textOf, unbracket } from '../tokens.js';
import type { FromItem } from './from-items.js';
import type { Core, Outline } from './outline.js';

/** The stored column that a name leads to, through any subqueries. */
export interface Origin {
  readonly table: Table;
  readonly column: Column;
}

export interface SourceColumn {
  readonly name: string;
  readonly origin: Origin | undefined;
}

export interface ColumnUse extends SourceColumn {
  readonly source: FromItem;
}

export function originOf(catalog: Catalog, tableName: string | null, columnName: string | null): Origin | undefined {
  const table = catalog.all().find(({ name }) => name === tableName);
  const column = table?.columns.find(({ name }) => name === columnName);
  return table && column && { table, column };
}

/** Finds what the names in a statement stand for. */
export class Resolver {
  private readonly derived = new Map<FromItem, readonly SourceColumn[]>();

  constructor(
    readonly outline: Outline,
    private readonly sqlite: Database,
    private readonly catalog: Catalog,
  ) {}

  /** The stored table that the source is, if it is one. */
  tableOf(core: Core, { kind, name = '' }: FromItem): Table | undefined {
    const isCommon = core.commonTables.some(({ key }) => key === nameKey(name));
    return kind === 'table' && !isCommon ? this.catalog.find(name) : undefined;
  }

  columnsOf(core: Core, source: FromItem): readonly SourceColumn[] {
    const table = this.tableOf(core, source);
    if (table) return table.columns.map((column) => ({ name: column.name, origin: { table, column } }));
    const columns = this.derived.get(source) ?? this.askSqlite(core, source);
    this.derived.set(source, columns);
    return columns;
  }

  /** The column that the range names, if it is a column's name and nothing more. */
  column(core: Core, range: Range): ColumnUse | undefined {
    const { tokens } = this.outline;
    const { from, to } = unbracket(tokens, range);
    const name = tokens[to - 1];
    const qualifier = to - from === 3 && tokens[from + 1]?.key === '.' ? tokens[from] : undefined;
    if (!isIdentifier(name) || (to - from !== 1 && !qualifier)) return undefined;
    for (let scope: Core | undefined = core; scope; scope = scope.parent) {
      for (const source of scope.sources) {
        if (qualifier && nameKey(source.alias ?? source.name ?? '') !== nameKey(qualifier.text)) continue;
        const column = this.named(scope, source, name.text);
        if (column) return column;
      }
    }
    return undefined;
  }

  named(core: Core, source: FromItem, name: string): ColumnUse | undefined {
    const key = nameKey(name);
    const column = this.columnsOf(core, source).find((one) => nameKey(one.name) === key);
    return column && { ...column, source };
  }

  /** The innermost core that holds the token. */
  coreAt(at: number): Core | undefined {
    return this.outline.cores.findLast((core) => core.start <= at && at < core.end);
  }

  private askSqlite({ commonTables }: Core, source: FromItem): SourceColumn[] {
    const { sql, tokens } = this.outline;
    const innermost = new Map(commonTables.map(({ key, definition }) => [key, textOf(sql, tokens, definition)]));
    const prefix = innermost.size > 0 ? `WITH ${[...innermost.values()].join(', ')} ` : '';
    // A table function's arguments may name columns of its neighbours, and its columns do not depend on them.
    const body = source.kind === 'function' ? `${source.name}()` : textOf(sql, tokens, source.body);
    try {
      const columns = prepareToDescribe(`${prefix}SELECT * FROM ${body}`, this.sqlite).columns();
      return columns.map(({ name, table, column }) => ({ name, origin: originOf(this.catalog, table, column) }));
    } catch {
      // It names a column of an enclosing query, so it cannot be prepared alone.
      return [];
    }
  }
}
