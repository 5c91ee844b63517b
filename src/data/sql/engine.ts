import type { Limits } from '../../base/errors/limits.js';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { buildModel } from '../model/build-model.js';
import type { Model } from '../model/model.js';
import type { Cell, Table, TableSettings } from '../model/table.js';
import { NO_WRITES, type WriteCounters } from '../store/changes/change-set.js';
import type { SwitchedTable } from '../store/changes/switched-table.js';
import { TableSwitcher } from '../store/changes/table-switcher.js';
import type { TableDatabase } from '../store/database.js';
import { NEXT_KEY_FUNCTION } from '../store/numbered-key.js';
import { withDefaults } from './column-defaults.js';
import { type CompileContext, compile, type Statement } from './compile.js';
import type { Datum, Dialect } from './dialect.js';
import { type Filling, isAscii, quoted } from './fill.js';
import type { Layout } from './layout.js';
import { resolveName, unknownName } from './names.js';
import { GIVEN_KEY_FUNCTION, NewKeys } from './new-keys.js';
import { installNowFunctions } from './now.js';
import { tokenize } from './tokens.js';
import { CLOCK_FUNCTION } from './tuning/time-guards.js';

/** The cache is emptied when its statements' SQL, plus a fixed cost for each, adds up to this many characters. */
const CACHE_CAPACITY = 4_000_000;
const STATEMENT_COST = 1_000;

/** What the database's functions ask of the request that is running. */
export interface RunState {
  readonly counters: WriteCounters;
  /** Throws when the time is up. */
  checkTime(): void;
  readonly newKeys: NewKeys;
}

const IDLE: RunState = { counters: NO_WRITES, checkTime: (): void => {}, newKeys: new NewKeys(0n) };

type Manner = Pick<CompileContext, 'adHoc' | 'computedBooleans' | 'hasAsciiValues'>;

/** Turns filled layouts into prepared statements, and keeps them until the tables change. */
export class SqlEngine {
  running: RunState = IDLE;
  readonly switcher: TableSwitcher;
  /** Requests may be waiting, so a large table gets a new index in the background. */
  isServing = false;
  /** Set while the database is copied in steps, which any change of a table would start again. */
  copying: Promise<void> | undefined;
  private statements = new WeakMap<Layout, Map<string, Statement>>();
  private tables = new WeakMap<Statement, readonly SwitchedTable[]>();
  /** `tables` of the configuration. */
  tableSettings: Readonly<Record<string, TableSettings>> = {};
  /** Whether a setting or a script declares anything that a write could break. */
  hasRules = false;
  private builtModel: Model | undefined;
  private cacheSize = 0;
  private aggregates: ReadonlySet<string> = new Set();

  constructor(
    readonly database: TableDatabase,
    public dialect: Dialect,
    readonly limits: Limits,
  ) {
    this.switcher = new TableSwitcher(database);
    database.sqlite.function(CLOCK_FUNCTION, { varargs: true }, () => {
      this.running.checkTime();
      return 1;
    });
    database.sqlite.function(NEXT_KEY_FUNCTION, () => this.running.newKeys.next());
    database.sqlite.function(GIVEN_KEY_FUNCTION, { safeIntegers: true }, (key: Cell) => {
      this.running.newKeys.announce(key);
      return key;
    });
    database.sqlite.function('last_insert_rowid', () => this.running.counters.lastId);
    database.sqlite.function('changes', () => this.running.counters.changes);
    installNowFunctions(database.sqlite);
    this.useDialect(dialect);
  }

  /** It is built when someone first asks. */
  get model(): Model {
    this.builtModel ??= buildModel(this.database.all(), this.tableSettings);
    return this.builtModel;
  }

  useTableSettings(settings: Readonly<Record<string, TableSettings>>): void {
    this.tableSettings = settings;
    this.tablesChanged();
  }

  useDialect(dialect: Dialect): void {
    const { sqlite } = this.database;
    this.dialect = dialect;
    dialect.install(sqlite);
    const names = sqlite.prepare("SELECT upper(name) FROM pragma_function_list WHERE type <> 's'").pluck().all();
    this.aggregates = new Set(names as string[]);
    this.tablesChanged();
  }

  /** Gives the names of the tables that were replaced or removed. */
  tablesChanged(): string[] {
    this.forgetStatements();
    this.tables = new WeakMap();
    this.builtModel = undefined;
    const declaring = [...Object.values(this.tableSettings), ...this.database.all()];
    this.hasRules = declaring.some((one) => one.references !== undefined || 'rules' in one);
    return this.switcher.tablesChanged();
  }

  /** Every table whose name occurs in the statement. One too many, named like a column, only costs a switch. */
  tablesOf(statement: Statement): readonly SwitchedTable[] {
    let tables = this.tables.get(statement);
    if (!tables) {
      const names = new Set(tokenize(statement.prepared.source).map(({ text }) => text));
      tables = [...new Set([...names].flatMap((name) => this.switcher.find(name) ?? []))];
      this.tables.set(statement, tables);
    }
    return tables;
  }

  cached(layout: Layout, { key }: Filling): Statement | undefined {
    return this.statements.get(layout)?.get(key);
  }

  /** Prepares and keeps the statement. A fault that the request's data caused is a 400 that names the parameter. */
  prepare(layout: Layout, filling: Filling): Statement {
    const statement = this.compileFilled(layout, filling);
    // A sandbox's first write should not pay for the triggers.
    if (statement.writes) for (const table of this.tablesOf(statement)) this.switcher.watchWrites(table);
    this.cacheSize += STATEMENT_COST + statement.prepared.source.length + filling.key.length;
    if (this.cacheSize > CACHE_CAPACITY) this.forgetStatements();
    const shapes = this.statements.get(layout) ?? new Map<string, Statement>();
    this.statements.set(layout, shapes.set(filling.key, statement));
    return statement;
  }

  /** A read-only statement that is typed in, not a mapping's. */
  prepareAdHoc(sql: string): Statement {
    return this.compile(sql, [], { adHoc: true });
  }

  /** A statement of our own making, in the folder's dialect. It is not kept. */
  prepareOwn(sql: string, values: readonly Datum[]): Statement {
    return this.compile(sql, values, { adHoc: false });
  }

  private forgetStatements(): void {
    this.statements = new WeakMap();
    this.cacheSize = 0;
  }

  /** A new index changes SQLite's programs, so what was proved of their loops has to be proved again. */
  private ensureIndex({ name }: Table, keys: readonly string[]): void {
    const table = this.switcher.find(name);
    if (!table) return;
    const schemaVersion = (): unknown => this.database.sqlite.pragma('schema_version', { simple: true });
    const [version, { indexing }] = [schemaVersion(), table];
    table.ensureIndex(keys, !this.isServing);
    if (schemaVersion() !== version) this.forgetStatements();
    if (table.indexing !== indexing) void table.indexing?.then(() => this.forgetStatements());
  }

  private compile(sql: string, values: readonly Datum[], manner: Manner): Statement {
    const { database, dialect, aggregates } = this;
    const ensureIndex = this.ensureIndex.bind(this);
    const { maxRows } = this.limits;
    return compile(this.hasRules ? withDefaults(sql, this.model) : sql, values, {
      database,
      dialect,
      aggregates,
      maxRows,
      ensureIndex,
      ...manner,
    });
  }

  private compileFilled(layout: Layout, { slots, values }: Filling): Statement {
    const filled = slots.map((slot) => {
      if (typeof slot === 'string') return slot;
      return 'text' in slot ? resolveName(slot, layout, this.dialect, this.database) : '';
    });
    try {
      return this.compile(render(layout, filled), values, {
        adHoc: false,
        computedBooleans: layout.computedBooleans,
        hasAsciiValues: values.every(isAscii),
      });
    } catch (error) {
      const message = messageOf(error);
      const unfilled = slots.filter((slot) => typeof slot !== 'string');
      const names = unfilled.filter((slot) => 'text' in slot).filter(({ hole }) => !hole.isDefault);
      const named = names.find(({ text }) => mentions(message, text));
      if (named) throw new MockError(`${unknownName(named)} The cause: ${message}`, 400);
      const missing = [...new Set(unfilled.flatMap((slot) => ('text' in slot ? [] : [quoted(slot.name)])))];
      const plugged = filled.map((sql, at) => sql || PLUGS[layout.slots[at]?.position ?? 'value']);
      if (missing.length === 0 || this.failure(render(layout, plugged), values) === message) throw error;
      const subject = missing.length === 1 ? `parameter ${missing[0]} is` : `parameters ${missing.join(', ')} are`;
      throw new MockError(`${subject} missing, which leaves the SQL incomplete.`, 400);
    }
  }

  private failure(sql: string, values: readonly Datum[]): string | undefined {
    try {
      this.prepareOwn(sql, values);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }
}

/** Fills a gap, to learn whether the SQL is broken even without it. */
const PLUGS: Readonly<Record<Layout['slots'][number]['position'], string>> = {
  value: 'NULL',
  list: 'NULL',
  condition: 'NULL',
  count: '1',
  string: "''",
  name: '"?"',
  quotedName: '"?"',
  direction: '',
  clause: '',
};

/** Spaces keep a slot from running into its neighbours, and a gap from joining `-` and `-` into a comment. */
function render({ texts }: Layout, slots: readonly string[]): string {
  const pieces = texts.flatMap((text, at) => [text.trim(), slots[at] ?? '']);
  return pieces.filter((piece) => piece !== '').join(' ');
}

function mentions(message: string, name: string): boolean {
  const cause = message.split(/\. (?:Did you mean|The choices)/)[0] ?? message;
  const word = (name.split('.').at(-1) ?? name).replaceAll('"', '').toLowerCase();
  return [`"${word}"`, `: ${word}.`, `.${word}"`].some((form) => cause.toLowerCase().includes(form));
}
