import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import type { ColumnType } from '../../model/table.js';
import type { Layout } from '../csv/layout.js';
import { unguarded } from '../inference/null-words.js';
import { type CsvOptions, placeOf, settingName, showCell } from '../options.js';

export interface HeaderColumn {
  readonly name: string;
  /** Its header cell is empty, so `name` is made up. */
  readonly isUnnamed: boolean;
  readonly declared: ColumnType | undefined;
}

export interface Header {
  readonly columns: readonly HeaderColumn[];
  readonly primaryKey: readonly string[];
}

/** SQL finds a name in any letter case. */
const fold = (name: string): string => name.normalize('NFC').trim().toLowerCase();

/** Names the file's columns, and ties the table's settings to them. */
export function readHeader(options: CsvOptions, layout: Pick<Layout, 'header' | 'headerLine'>): Header {
  const { settings } = options;
  const cells = layout.header ?? Object.keys(settings.columns ?? {});
  const written = cells.map((cell) => unguarded(cell.trim()).normalize('NFC').trim());
  const place = layout.header
    ? placeOf(options, layout.headerLine)
    : `${options.file}: ${settingName(options, 'columns')}`;
  const taken = rejectRepeats(place, written);
  const names = written.map((name, index) => name || freeName(`column${index + 1}`, taken));

  const resolve = (name: string, setting: 'columns' | 'primaryKey'): string => {
    const found = names.find((other) => fold(other) === fold(name));
    if (found !== undefined) return found;
    const cause = `no column ${showCell(name)}, which ${settingName(options, setting)} names.`;
    throw new MockError(`${place}: ${cause}${suggestion(name, names)}`);
  };
  const types = new Map(Object.entries(settings.columns ?? {}).map(([name, type]) => [resolve(name, 'columns'), type]));
  return {
    columns: names.map((name, index) => ({
      name,
      isUnnamed: written[index] === '' && !types.has(name),
      declared: types.get(name),
    })),
    primaryKey: [...new Set([settings.primaryKey ?? []].flat().map((name) => resolve(name, 'primaryKey')))],
  };
}

/** `first` is the column's first cell, if it has any. */
export function unnamedWarning(
  options: CsvOptions,
  { name, isUnnamed }: HeaderColumn,
  index: number,
  first: { readonly line: number } | undefined,
): string[] {
  if (!isUnnamed || !first) return [];
  const cause = `column ${index + 1} holds data but has no name, so it is called "${name}". Name it in the header.`;
  return [`${placeOf(options, first.line)}: ${cause}`];
}

function rejectRepeats(place: string, names: readonly string[]): ReadonlyMap<string, number> {
  const seen = new Map<string, number>();
  for (const [index, name] of names.entries()) {
    const earlier = seen.get(fold(name));
    if (earlier !== undefined && name !== '') {
      const note = names[earlier] === name ? '' : ' (SQL ignores letter case)';
      const cause = `columns ${earlier + 1} and ${index + 1} are both named ${showCell(name)}${note}.`;
      throw new MockError(`${place}: ${cause} Rename one.`);
    }
    seen.set(fold(name), index);
  }
  return seen;
}

function freeName(name: string, taken: ReadonlyMap<string, number>): string {
  return taken.has(name) ? freeName(`${name}_1`, taken) : name;
}
