import type { ReadEvent, TableSchema } from '../../../model/table.js';
import type { ReadColumn } from './cell-reader.js';
import { type ScriptInserts, scriptRows } from './script-rows.js';
import { type TextFile, textRows } from './text-rows.js';

export interface ReadOptions {
  readonly schema: TableSchema;
  readonly columns: readonly ReadColumn[];
  readonly rows: TextFile | ScriptInserts;
}

export const READER_URL: string = import.meta.url;

export async function* readTable({ schema, columns, rows }: ReadOptions): AsyncIterable<ReadEvent> {
  yield { kind: 'start', schema };
  yield* 'inserts' in rows ? scriptRows(rows, columns) : textRows(rows, columns);
}
