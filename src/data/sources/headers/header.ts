import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import type { ColumnType } from '../../model/table.js';
import type { Layout } from '../csv/layout.js';
import { fromTextFormula } from '../inference/null-words.js';
import { placeOf, settingName, showCell, type TableOptions } from '../options.js';

export interface HeaderColumn {
  readonly name: string;
  /** Its header cell is empty, so `name` is made up. */
  readonly isUnnamed: boolean;
  readonly declared: ColumnType | undefined;
}

export interface Header {
  readonly columns: readonly HeaderColumn[];
  readonly primaryKey: readonly string[];
  readonly warnings: readonly string[];
}

/** SQL finds a name in any letter case. */
const fold = (name: string): string => name.normalize('NFC').trim().toLowerCase();

/** Names the file's columns, and ties the table's settings to them. */
export function readHeader(options: TableOptions, layout: Pick<Layout, 'header' | 'headerLine'>): Header {
  const { settings } = options;
  const cells = layout.header ?? Object.keys(settings.columns ?? {});
  const written = cells.map((cell) => fromTextFormula(cell.trim()).normalize('NFC').trim());
  const place = layout.header
    ? placeOf(options, layout.headerLine)
    : `${options.file}: ${settingName(options, 'columns')}`;
  const { names, warnings } = distinctNames(written, place);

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
    warnings,
  };
}

/** `first` is the column's first cell, if it has any. */
export function unnamedWarning(
  options: TableOptions,
  { name, isUnnamed }: HeaderColumn,
  index: number,
  first: { readonly line: number } | undefined,
): string[] {
  if (!isUnnamed || !first) return [];
  const cause = `column ${index + 1} holds data but has no name, so it is called "${name}". Name it in the header.`;
  return [`${placeOf(options, first.line)}: ${cause}`];
}

/** A repeated name is numbered, and a missing one is made from the column's position. */
function distinctNames(written: readonly string[], place: string): { names: string[]; warnings: string[] } {
  const taken = new Set(written.map(fold));
  const firsts = new Map<string, number>();
  const lastNumbers = new Map<string, number>();
  const warnings: string[] = [];
  const numbered = (name: string, from: number): string => {
    let number = lastNumbers.get(fold(name)) ?? from;
    while (taken.has(fold(`${name}_${number}`))) number++;
    lastNumbers.set(fold(name), number);
    taken.add(fold(`${name}_${number}`));
    return `${name}_${number}`;
  };
  const names = written.map((name, index) => {
    const position = `column${index + 1}`;
    if (name === '') return taken.has(position) ? numbered(position, 1) : position;
    const first = firsts.get(fold(name)) ?? index;
    firsts.set(fold(name), first);
    if (first === index) return name;
    const own = numbered(name, 2);
    const note = written[first] === name ? '' : ' (SQL ignores letter case)';
    const cause = `columns ${first + 1} and ${index + 1} are both named ${showCell(name)}${note}`;
    warnings.push(`${place}: ${cause}, so column ${index + 1} is called ${showCell(own)}. Rename one.`);
    return own;
  });
  return { names, warnings };
}
