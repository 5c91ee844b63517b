import type { JsonObject } from '../../../base/formats/json/json.js';
import type { Model, Rule } from '../../../data/model/model.js';
import type { Column, ColumnType, OnDelete } from '../../../data/model/table.js';

export interface ReferenceReport {
  readonly columns: readonly string[];
  readonly table: string;
  readonly parentColumns: readonly string[];
  readonly as: string;
  readonly inverse: string;
  readonly onDelete?: OnDelete | undefined;
}

/** One entry of `GET /__admin/csv/model`. */
export interface ModelReport {
  readonly name: string;
  /** Declared or guessed. */
  readonly key: readonly string[];
  readonly columns: readonly {
    readonly name: string;
    readonly type: ColumnType;
    readonly rule?: JsonObject | undefined;
  }[];
  readonly references: readonly ReferenceReport[];
}

const namesOf = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

function ruleJson({ required, unique, default: value, defaultSql, schema }: Rule): JsonObject {
  return {
    ...(required && { required }),
    ...(unique && { unique }),
    ...schema,
    ...(value !== undefined && { default: value }),
    ...(defaultSql !== undefined && { defaultSql }),
  };
}

export function modelReport({ tables }: Model): ModelReport[] {
  return tables.map(({ name, key, columns, rules, references }) => ({
    name,
    key: namesOf(key),
    columns: columns.map((column) => {
      const rule = rules.get(column);
      return { name: column.name, type: column.type, rule: rule && ruleJson(rule) };
    }),
    references: references.map(({ columns: own, parent, parentColumns, as, inverse, onDelete }) => ({
      columns: namesOf(own),
      table: parent.name,
      parentColumns: namesOf(parentColumns),
      as,
      inverse,
      onDelete,
    })),
  }));
}
