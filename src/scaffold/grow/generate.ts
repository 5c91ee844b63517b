import Sqlite from 'better-sqlite3';
import { errorAt, MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { isIsoCell } from '../../base/formats/dates/spellings.js';
import { toFifteenDigits } from '../../base/formats/decimal/doubles.js';
import { isNumber, type JsonValue, jsonNumber, stringifyJson, textOrJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { columnNamed } from '../../data/model/build-model.js';
import { type Cell, quoteName } from '../../data/model/table.js';
import { installSqlFunctions } from '../../data/sql/sqlite/runtime/install.js';
import { tokenize } from '../../data/sql/tokens.js';
import type { Source } from '../made-up/source.js';
import type { Field, Filler, Link, Table } from './table.js';
import { firstUnused } from './unique-values.js';

const MOST_ATTEMPTS = 200;

/** What Faker or SQLite gave, as a value of the column. Throws if it is none. */
function typed({ type }: Field, given: unknown): JsonValue {
  if (given === null || given === undefined) return null;
  const plain = given instanceof Date ? given.toISOString().slice(0, type === 'date' ? 10 : undefined) : given;
  const value = typeof plain === 'number' ? toFifteenDigits(plain) : plain;
  const text = typeof value === 'object' ? stringifyJson(value) : String(value);
  if (type === 'text' || type === 'time') return text;
  if (type === 'json') return typeof value === 'string' && !/^[[{]/.test(value) ? value : parseJson(text);
  if (type === 'integer' && /^-?\d{1,18}$/.test(text)) return jsonNumber(String(BigInt(text)));
  if (type === 'decimal' && text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  if (type === 'boolean' && /^(?:true|false|1|0)$/.test(text)) return text === 'true' || text === '1';
  if ((type === 'date' || type === 'timestamp') && isIsoCell(text, type === 'timestamp')) return text;
  throw new MockError(`it gave ${JSON.stringify(text.slice(0, 60))}, which a column of type ${type} cannot hold.`);
}

function fakerMethods({ faker }: Source): Map<string, () => unknown> {
  const modules = Object.entries(faker).filter(([name]) => !/^_|^helpers$|definitions$/i.test(name));
  return new Map(
    modules.flatMap(([module, methods]: [string, object]) =>
      Object.entries(methods).flatMap(([name, method]) =>
        typeof method === 'function' ? [[`${module}.${name}`, method as () => unknown] as const] : [],
      ),
    ),
  );
}

function fakerFiller(field: Field, name: string, isUnique: boolean): Filler {
  const methods = fakerMethods(field.owner.source);
  const method = methods.get(name);
  if (!method) throw new MockError(`Faker has no "${name}".${suggestion(name, methods.keys())}`);
  const make = (row: number, attempt: number): JsonValue => {
    field.random(row, attempt);
    return typed(field, method());
  };
  const isEmpty = (_: Field, row: number): boolean =>
    field.like(row) === null && field.samples.length > 0 && !field.rule?.required;
  if (isUnique) return { made: `${name}, all different`, value: firstUnused(field, make, isEmpty) };
  const value = (row: number): JsonValue => {
    if (isEmpty(field, row)) return null;
    for (let attempt = 0; ; attempt++) {
      const made = make(row, attempt);
      const fault = field.fault(made);
      if (!fault) return made;
      if (attempt === MOST_ATTEMPTS) throw new MockError(`it gave ${stringifyJson(made)}, but the value ${fault}.`);
    }
  };
  return { made: name, value };
}

function bound({ type }: Field, value: JsonValue): Cell {
  if (value === null) return null;
  if (type === 'json') return stringifyJson(value);
  if (typeof value === 'boolean') return BigInt(value);
  if (!isNumber(value)) return textOrJson(value);
  return type === 'integer' ? BigInt(String(value)) : Number(value);
}

/** The expression may name the row's columns, and a parent's as `product.price`. */
function sqlFiller(field: Field, sql: string, isUnique: boolean, sqlite: Sqlite.Database): Filler {
  const { owner } = field;
  const words = new Set(tokenize(sql).map(({ text }) => text.toLowerCase()));
  const named = ({ fields }: Table): Field[] => fields.filter(({ name }) => words.has(name.toLowerCase()));
  const links = owner.links.filter(({ reference }) => words.has(reference.as.toLowerCase()));
  const from = (name: string, fields: readonly Field[]): string =>
    `(SELECT ${fields.map((one) => `? AS ${quoteName(one.name)}`).join(', ') || 1}) AS ${quoteName(name)}`;
  const inputs: { field: Field; link?: Link }[] = [
    ...named(owner).map((one) => ({ field: one })),
    ...links.flatMap((link) => named(link.parent).map((one) => ({ field: one, link }))),
  ];
  const parents = links.map(({ reference, parent }) => from(reference.as, named(parent))).join(', ');
  const statement = sqlite
    .prepare<Cell[]>(
      `SELECT (SELECT (${sql}\n) FROM ${from(owner.name, named(owner))}) ${parents && `FROM ${parents}`}`,
    )
    .pluck()
    .safeIntegers();
  const make = (row: number): JsonValue => {
    const cells = inputs.map(({ field: input, link }) => {
      const at = link ? link.parentOf(row) : row;
      // A column's own name stands for its value in the sample.
      return at < 0 ? null : bound(input, input === field ? input.like(at) : input.value(at));
    });
    field.random(row);
    return typed(field, statement.get(...cells));
  };
  const rowsByValue = new Map(field.samples.map((value) => [textOrJson(value), -1]));
  const value = (row: number): JsonValue => {
    const made = make(row);
    const isTaken = isUnique && made !== null && (rowsByValue.get(textOrJson(made)) ?? row) !== row;
    const fault = isTaken ? 'must be unique' : field.fault(made);
    if (fault) throw new MockError(`it gave ${stringifyJson(made)} for row ${row + 1}, but the value ${fault}.`);
    if (isUnique) rowsByValue.set(textOrJson(made), row);
    return made;
  };
  return { made: sql, reads: inputs.flatMap((input) => (input.field === field ? [] : input.field)), value };
}

function openSqlite({ random }: Source): Sqlite.Database {
  const sqlite = new Sqlite(':memory:');
  installSqlFunctions(sqlite);
  // SQLite's own would not follow the seed.
  sqlite.function(
    'random',
    () => (BigInt(random.between(-(2 ** 31), 2 ** 31 - 1)) << 32n) + BigInt(random.between(0, 2 ** 32 - 1)),
  );
  return sqlite;
}

/** The fields that `tables.<name>.generate` overrules, each with a function that makes its filler. */
export function overruled(table: Table): Map<Field, (isUnique: boolean) => Filler> {
  let sqlite: Sqlite.Database | undefined;
  const entries = Object.entries(table.sample.generate ?? {}).map(([name, setting]) => {
    const placed = <Result>(work: () => Result): Result => {
      try {
        return work();
      } catch (error) {
        throw errorAt(`tables.${table.name}.generate.${name}`, error);
      }
    };
    const field = placed(() => {
      const [found] = table.fieldsOf([columnNamed(table.sample.model, name)]);
      const link = table.links.find(({ fields }) => fields.includes(found as Field));
      if (!link) return found as Field;
      const fix = `If it is no reference, set tables.${table.name}.references.${name} to null.`;
      throw new MockError(`the column refers to ${link.parent.name}, so it holds that table's keys. ${fix}`);
    });
    const fillerOf = (isUnique: boolean): Filler => {
      const filler = placed(() => {
        if (typeof setting === 'string') return fakerFiller(field, setting, isUnique);
        sqlite ??= openSqlite(table.source);
        return sqlFiller(field, setting.sql, isUnique, sqlite);
      });
      return { ...filler, value: (row) => placed(() => filler.value(row)) };
    };
    return [field, fillerOf] as const;
  });
  return new Map(entries);
}
