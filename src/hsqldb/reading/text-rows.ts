import { isAscii, isUtf8 } from 'node:buffer';
import fs from 'node:fs/promises';
import path from 'node:path';
import iconv from 'iconv-lite';
import { codeOf, errorAt, MockError, messageOf } from '../../problems/mock-error.js';
import type { Cell, ReadEvent } from '../../tables/table.js';
import { cellReader, type ReadColumn } from './cell-reader.js';
import { RowSplitter } from './row-splitter.js';
import type { SourceOptions } from './source-options.js';

export interface TextFile {
  /** As shown to the user. */
  readonly file: string;
  readonly path: string;
  readonly dataDir: string;
  readonly source: SourceOptions;
}

const CHUNK_BYTES = 64 * 1024;
const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

export function isInside(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative !== '' && relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}

/** Gives undefined if there is no such file. Links are followed at each read, since one may change at any time. */
async function openInside({ path: file, dataDir }: TextFile): Promise<fs.FileHandle | undefined> {
  try {
    const real = await fs.realpath(file);
    if (!isInside(await fs.realpath(dataDir), real))
      throw new MockError('a SOURCE cannot link out of the data folder.');
    if (!(await fs.stat(real)).isFile()) throw new MockError('a SOURCE must be a file.');
    return await fs.open(real);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Judges by whole lines, since a chunk may start or end inside a character. */
function looksLikeUtf8(chunk: Buffer, isFirst: boolean): boolean {
  const lines = chunk.subarray(isFirst ? 0 : chunk.indexOf(10) + 1, chunk.lastIndexOf(10) + 1 || undefined);
  return !isAscii(lines) && isUtf8(lines);
}

function splitterInto(
  batch: { cells: Cell[]; lines: number[] },
  columns: readonly ReadColumn[],
  source: SourceOptions,
): RowSplitter {
  const readers = columns.map(cellReader);
  const separators = columns.map(({ type }) =>
    type.kind === 'text' && type.variant !== 'padded' ? source.textSeparator : source.separator,
  );
  return new RowSplitter(separators, source.quote, (row, line) => {
    if (line === 1 && source.ignoreFirst) return;
    let index = 0;
    for (const read of readers) batch.cells.push(read(row[index++] ?? null));
    batch.lines.push(line);
  });
}

async function* readRows(
  handle: fs.FileHandle,
  { file, source }: TextFile,
  columns: readonly ReadColumn[],
): AsyncIterable<ReadEvent> {
  const batch = { cells: [] as Cell[], lines: [] as number[] };
  const splitter = splitterInto(batch, columns, source);
  const decoder = iconv.getDecoder((source.encoding ?? 'latin1') as iconv.Encoding);
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  const warnings = new Set<string>();
  for (let bytesRead = 0, isLast = false; !isLast; ) {
    const { bytesRead: count } = await handle.read(buffer, 0, CHUNK_BYTES, null);
    const isFirst = bytesRead === 0;
    const hasMark = isFirst && count >= 3 && buffer.subarray(0, 3).equals(UTF8_MARK);
    const chunk = buffer.subarray(hasMark ? 3 : 0, count);
    bytesRead += count;
    isLast = count === 0;
    const text = isLast ? (decoder.end() ?? '') : decoder.write(chunk);
    if (!source.encoding && looksLikeUtf8(chunk, isFirst)) {
      warnings.add(`${file}: looks like UTF-8, but is read as ISO-8859-1. Add ;encoding=UTF-8 to its SOURCE.`);
    } else if (text.includes('\uFFFD')) {
      warnings.add(`${file}: some bytes are not valid ${source.encoding}. Correct the encoding in its SOURCE.`);
    }
    try {
      splitter.push(text, isLast);
    } catch (error) {
      const hint = splitter.line === 1 ? ' If this line is a header, add ;ignore_first=true to the SOURCE.' : '';
      throw new MockError(`${file} line ${splitter.line}: ${messageOf(error)}${hint}`);
    }
    if (batch.lines.length > 0) yield { kind: 'rows', ...batch, bytesRead };
    Object.assign(batch, { cells: [], lines: [] });
  }
  yield { kind: 'end', warnings: [...warnings] };
}

export async function* textRows(text: TextFile, columns: readonly ReadColumn[]): AsyncIterable<ReadEvent> {
  const handle = await openInside(text).catch((error: unknown) => {
    throw error instanceof MockError ? errorAt(text.file, error) : error;
  });
  if (!handle) {
    yield { kind: 'end', warnings: [`${text.file}: no such file, so the table is empty.`] };
    return;
  }
  try {
    yield* readRows(handle, text, columns);
  } finally {
    await handle.close();
  }
}
