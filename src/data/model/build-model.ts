import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { Problem } from '../../base/errors/problem.js';
import { columnFinder } from './columns.js';
import { keyOf, parentGuesser } from './guesses.js';
import type { Model, Reference, Relation, Rule, TableModel } from './model.js';
import { type FoundReference, nameRelations, toChildren, toParent } from './relations.js';
import { compileRule } from './rules.js';
import { type Column, OBJECT_SUFFIX, type ReferenceSetting, type TableSchema, type TableSettings } from './table.js';

/** A table as its source describes it. */
export interface NamedSchema extends TableSchema {
  readonly name: string;
}

class GrowingTable implements TableModel {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly key: readonly Column[];
  readonly isKeyDeclared: boolean;
  readonly references: Reference[] = [];
  readonly relations: Relation[] = [];
  readonly rules = new Map<Column, Rule>();
  readonly clashes: string[] = [];
  readonly column: TableModel['column'];

  constructor(
    readonly schema: NamedSchema,
    readonly settings: TableSettings,
  ) {
    this.name = schema.name;
    this.columns = schema.columns.filter(({ hidden }) => !hidden);
    this.key = keyOf(schema);
    this.isKeyDeclared = schema.primaryKey.length > 0;
    this.column = columnFinder(this.columns);
  }

  relation(name: string): Relation | undefined {
    return this.relations.find((relation) => relation.name.toLowerCase() === name.toLowerCase());
  }
}

/** Joins what sources say, what `settings` declare by table, and what names suggest. It never throws. */
export function buildModel(schemas: readonly NamedSchema[], settings: Readonly<Record<string, TableSettings>>): Model {
  const settingsByName = new Map(Object.entries(settings).map(([name, own]) => [name.toLowerCase(), own]));
  const all = schemas.map((schema) => new GrowingTable(schema, settingsByName.get(schema.name.toLowerCase()) ?? {}));
  const tables = all.filter(({ name }) => !name.endsWith(OBJECT_SUFFIX));
  const objects = new Map(
    all.flatMap((one) => (one.name.endsWith(OBJECT_SUFFIX) ? [[one.name.slice(0, -OBJECT_SUFFIX.length), one]] : [])),
  );
  const byName = new Map(tables.map((table) => [table.name.toLowerCase(), table]));
  const problems: Problem[] = [];
  const model: Model = { tables, objects, table: (name) => byName.get(name.toLowerCase()), problems };
  const attempt = (setting: string, work: () => void): void => {
    try {
      work();
    } catch (error) {
      problems.push({ severity: 'error', message: `${setting}: ${messageOf(error)}` });
    }
  };

  const declared = new Set<FoundReference>();
  const found: FoundReference[] = [];
  // A script that declares foreign keys has said all.
  const guessParent = parentGuesser(schemas.some(({ references }) => references) ? [] : tables);
  for (const table of tables) {
    const at = `tables.${table.name}`;
    for (const [name, written] of Object.entries(table.settings.rules ?? {})) {
      attempt(`${at}.rules.${name}`, () => {
        const column = columnNamed(table, name);
        table.rules.set(column, compileRule(written, column));
      });
    }
    const references = Object.entries({ ...table.schema.references, ...table.settings.references });
    for (const [names, written] of references) {
      const setting = `${at}.references.${names}`;
      attempt(setting, () => {
        const columns = columnsNamed(table, names);
        if (!written) return;
        const reference = { ...declaredReference(model, table, columns, written), setting };
        found.push(reference);
        if (table.settings.references?.[names]) declared.add(reference);
      });
    }
    const spokenFor = references.flatMap(([names]) =>
      [names, ...names.split(',')].map((name) => table.column(name.trim())),
    );
    for (const column of table.columns) {
      const parent = spokenFor.includes(column) ? undefined : guessParent(table, column);
      if (!parent) continue;
      const setting = `${at}.references.${column.name}`;
      found.push({ child: table, columns: [column], parent, parentColumns: parent.key, onDelete: undefined, setting });
    }
  }

  const own = (table: TableModel): GrowingTable => table as GrowingTable;
  const references = nameRelations(found, (reference, table, message) => {
    if (declared.has(reference)) problems.push({ severity: 'warning', message });
    else own(table).clashes.push(message);
  });
  for (const reference of references) {
    own(reference.child).references.push(reference);
    own(reference.child).relations.push(toParent(reference));
  }
  for (const reference of references) own(reference.parent).relations.push(toChildren(reference));
  return model;
}

/** Throws with the nearest name. */
export function tableNamed(model: Model, name: string, status?: number): TableModel {
  const table = model.table(name);
  if (table) return table;
  const names = model.tables.map((one) => one.name);
  throw new MockError(`no table "${name}".${suggestion(name, names)}`, status);
}

/** Throws with the nearest name. */
export function columnNamed(table: TableModel, name: string, status?: number): Column {
  const column = table.column(name);
  if (column) return column;
  const names = table.columns.map((one) => one.name);
  throw new MockError(`no column "${name}" in ${table.name}.${suggestion(name, names)}`, status);
}

/** The columns that an entry of `mask` names: one of each of `own`, or `customers.email` of any table. */
export function maskedBy(entry: string, own: readonly TableModel[], model: Model): Column[] {
  const direct = own.flatMap((table) => table.column(entry) ?? []);
  const [, table = '', column = ''] = /^([^.]+)\.(.+)$/s.exec(entry) ?? [];
  return direct.length > 0 ? direct : [model.table(table)?.column(column) ?? []].flat();
}

/** One column, or several with commas between. */
export function columnsNamed(table: TableModel, names: string, status?: number): Column[] {
  return (table.column(names) ? [names] : names.split(',')).map((name) => columnNamed(table, name.trim(), status));
}

function declaredReference(
  model: Model,
  child: TableModel,
  columns: readonly Column[],
  written: string | ReferenceSetting,
): Omit<FoundReference, 'setting'> {
  const { table, column, as, inverse, onDelete }: ReferenceSetting =
    typeof written === 'string' ? { table: written } : written;
  const parent = tableNamed(model, table);
  const parentColumns = column === undefined ? parent.key : columnsNamed(parent, column);
  if (parentColumns.length === 0)
    throw new MockError(`${parent.name} has no key to refer to. Set its "primaryKey", or name a "column" here.`);
  if (parentColumns.length !== columns.length) {
    const key = parentColumns.map(({ name }) => name).join(',');
    throw new MockError(`it needs one column for each of ${parent.name}'s key, which is "${key}".`);
  }
  const required = columns.find((one) => child.rules.get(one)?.required || child.key.includes(one));
  if (onDelete === 'setNull' && required)
    throw new MockError(`"setNull" cannot hold: "${required.name}" needs a value.`);
  return { child, columns, parent, parentColumns, as, inverse, onDelete };
}
