import path from 'node:path';
import { readTable } from '../../../../src/data/sources/csv/reader.js';
import { makeFolder } from '../../../support/folder.js';

/** What the reader makes of a file `db/t.csv` with this content. */
export function read(content, settings = {}) {
  return readPath(path.join(makeFolder({ 't.csv': content }), 't.csv'), settings);
}

export async function readPath(file, settings = {}) {
  const table = { schema: undefined, names: [], types: [], rows: [], lines: [], warnings: [], starts: 0 };
  for await (const event of readTable({ name: 't', file: 'db/t.csv', path: file, settings })) {
    if (event.kind === 'start') {
      const { schema } = event;
      const [names, types] = ['name', 'type'].map((key) => schema.columns.map((column) => column[key]));
      Object.assign(table, { schema, names, types, rows: [], lines: [], starts: table.starts + 1 });
    } else if (event.kind === 'rows') {
      const width = table.names.length;
      for (const [at, line] of event.lines.entries()) {
        table.rows.push(event.cells.slice(at * width, (at + 1) * width));
        table.lines.push(line);
      }
    } else {
      table.warnings = event.warnings;
      table.schema = { ...table.schema, columns: event.columns };
    }
  }
  return table;
}

/** Rows enough to fill several of the reader's batches. */
export const manyRows = (row, count = 20_000) => Array.from({ length: count }, (_, at) => `${row(at + 1)}\n`).join('');
