import { errorAt, MockError } from '../../../../base/errors/mock-error.js';
import type { Cell, ReadEvent } from '../../../model/table.js';
import type { ScriptLine } from '../script/declarations.js';
import { Cursor, unsupported } from '../syntax/cursor.js';
import { parseInsert } from '../syntax/parser.js';
import type { Expression } from '../syntax/tree.js';
import { type CellReader, cellReader, type ReadColumn } from './cell-reader.js';

export interface ScriptInserts {
  readonly file: string;
  readonly inserts: readonly ScriptLine[];
}

const BATCH_ROWS = 1000;

function literalText(expression: Expression): string | null {
  if (expression.kind === 'null') return null;
  if (expression.kind === 'string' || expression.kind === 'number') return expression.text;
  if (expression.kind === 'boolean') return String(expression.value);
  if (expression.kind === 'moment') return literalText(expression.operand);
  throw unsupported('a computed value in an INSERT of the script', 'Write a literal.');
}

function readInsert(text: string, readers: readonly CellReader[]): Cell[][] {
  const cursor = new Cursor(text);
  cursor.expect('INSERT INTO');
  const { columns, query } = parseInsert(cursor);
  cursor.expectEnd();
  if (columns || query.body.kind !== 'values') {
    throw new MockError('an INSERT in the script must be INSERT INTO table VALUES(…), with every column.');
  }
  return query.body.rows.map((row) => {
    if (row.length !== readers.length) {
      throw new MockError(`${row.length} values, but the table has ${readers.length} columns.`);
    }
    return row.map((value, index) => readers[index]?.(literalText(value)) ?? null);
  });
}

export function* scriptRows({ file, inserts }: ScriptInserts, columns: readonly ReadColumn[]): Iterable<ReadEvent> {
  const readers = columns.map(cellReader);
  for (let start = 0; start < inserts.length; start += BATCH_ROWS) {
    const rows = inserts.slice(start, start + BATCH_ROWS).flatMap(({ line, text }) => {
      try {
        return readInsert(text, readers).map((cells) => ({ line, cells }));
      } catch (error) {
        throw errorAt(`${file} line ${line}`, error);
      }
    });
    yield {
      kind: 'rows',
      cells: rows.flatMap(({ cells }) => cells),
      lines: rows.map(({ line }) => line),
      bytesRead: 0,
    };
  }
  yield { kind: 'end', warnings: [] };
}
