import { buildModel, type NamedSchema } from '../data/model/build-model.js';
import type { ReferenceSetting, TableSettings } from '../data/model/table.js';

type Settings = Readonly<Record<string, TableSettings>>;

/** Writes down the names that the model gives to relations which clash, so that the folder loads with no warning. */
export function withRelationNames(schemas: readonly NamedSchema[], settings: Settings): Settings {
  const model = buildModel(schemas, settings);
  const named = (table: string, columns: string, written: string | ReferenceSetting): string | ReferenceSetting => {
    const reference = model
      .table(table)
      ?.references.find((one) => one.columns.map(({ name }) => name).join() === columns);
    const clashes = model.problems.filter(({ message }) =>
      message.startsWith(`tables.${table}.references.${columns}: `),
    );
    const keys = (['as', 'inverse'] as const).filter((key) =>
      clashes.some(({ message }) => message.endsWith(`"${key}".`)),
    );
    if (!reference || keys.length === 0) return written;
    const names = Object.fromEntries(keys.map((key) => [key, reference[key]]));
    return { ...(typeof written === 'string' ? { table: written } : written), ...names };
  };
  return Object.fromEntries(
    Object.entries(settings).map(([table, own]) => {
      if (!own.references) return [table, own];
      const references = Object.entries(own.references).map(([key, one]) => [key, one && named(table, key, one)]);
      return [table, { ...own, references: Object.fromEntries(references) }];
    }),
  );
}
