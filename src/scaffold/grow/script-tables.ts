import iconv from 'iconv-lite';
import { MockError } from '../../base/errors/mock-error.js';
import type { JsonObject, JsonValue } from '../../base/formats/json/json.js';
import type { Rule, TableModel } from '../../data/model/model.js';
import { compileRule } from '../../data/model/rules.js';
import { type Column, quoteName, quoteText, type TableSource } from '../../data/model/table.js';
import type { ReadColumn } from '../../data/sql/hsqldb/reading/cell-reader.js';
import type { ReadOptions } from '../../data/sql/hsqldb/reading/reader.js';
import type { TextFile } from '../../data/sql/hsqldb/reading/text-rows.js';
import type { Row } from '../description.js';

function limitsOf({ type: { kind, size, scale } }: ReadColumn): JsonObject {
  if (size === undefined) return {};
  if (kind === 'text') return { maxLength: size };
  if (kind === 'decimal') return { exclusiveMaximum: 10 ** (size - scale) };
  return kind === 'integer' && size < 64 ? { maximum: 2 ** (size - 1) - 1 } : {};
}

/** The model's rules, with the sizes and `NOT NULL` of a `Database.script`. */
export function declaredRules(table: TableModel, source: TableSource): Map<Column, Rule> {
  const { columns } = source.options as ReadOptions;
  const rules = table.columns.map((column, at) => {
    const [declared, rule] = [columns[at] as ReadColumn, table.rules.get(column)];
    const own = { required: declared.required || rule?.required === true, unique: rule?.unique === true };
    return [column, compileRule({ ...limitsOf(declared), ...rule?.schema, ...own }, column)] as const;
  });
  return new Map(rules);
}

/** Undefined for a table whose rows are in the script. */
export function textFileOf(source: TableSource): TextFile | undefined {
  const { rows } = source.options as ReadOptions;
  return 'path' in rows ? rows : undefined;
}

/** A decimal is served with as many digits as its file has. */
const withScale = (value: JsonValue, column: ReadColumn | undefined): string =>
  typeof value === 'number' && column?.type.kind === 'decimal' && Number(value.toFixed(column.type.scale)) === value
    ? value.toFixed(column.type.scale)
    : String(value);

/** A text table's file, as its `SOURCE` describes it. */
export function* textTableBytes(table: TableSource, batches: Iterable<readonly Row[]>): Iterable<Buffer> {
  const { columns } = table.options as ReadOptions;
  const { source, file } = textFileOf(table) as TextFile;
  const { separator, textSeparator, quote, encoding = 'latin1' } = source;
  const ends = columns.map(({ type }) =>
    type.kind === 'text' && type.variant !== 'padded' ? textSeparator : separator,
  );
  const cell = (value: JsonValue, at: number): string => {
    const text = value === null ? '' : withScale(value, columns[at]);
    const marks = [separator, textSeparator, quote ?? '\n', '\n', '\r'];
    if (value === null || (text.trim() !== '' && !marks.some((mark) => text.includes(mark)))) return text;
    if (quote) return quote + text.replaceAll(quote, quote + quote) + quote;
    return marks.reduce((rest, mark) => rest.replaceAll(mark, ' '), text);
  };
  const line = (row: Row): string =>
    row.map((value, at) => cell(value, at) + (at < row.length - 1 ? ends[at] : '\n')).join('');
  const encoder = iconv.getEncoder(encoding as Parameters<typeof iconv.getEncoder>[0]);
  if (source.ignoreFirst) yield encoder.write(line(columns.map(({ name }) => name)));
  for (const batch of batches) {
    const text = batch.map(line).join('');
    if (/[^\0-\x7f]/.test(text) && iconv.decode(iconv.encode(text, encoding), encoding) !== text)
      throw new MockError(`${file}: ${encoding} lacks some letters of the new rows. Use UTF-8, or another --locale.`);
    yield encoder.write(text);
  }
}

/** The statements that add rows to a table of the script. */
export function insertLines({ name }: TableSource, rows: readonly Row[]): string {
  const literal = (value: JsonValue): string =>
    typeof value === 'string' ? quoteText(value) : String(value).toUpperCase();
  const escaped = (text: string): string =>
    text.replace(/[^ -~]|\\(?=u)/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return rows
    .map((row) => `${escaped(`INSERT INTO ${quoteName(name)} VALUES(${row.map(literal).join(',')})`)}\n`)
    .join('');
}
