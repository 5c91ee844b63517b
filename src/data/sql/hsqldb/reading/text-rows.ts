import fs from 'node:fs/promises';
import { codeOf, MockError, messageOf } from '../../../../base/errors/mock-error.js';
import { decodeFile, type TextPiece } from '../../../../base/formats/text/decode-file.js';
import type { Cell, ReadEvent } from '../../../model/table.js';
import { RecordStream } from '../../../sources/csv/records.js';
import { fromTextFormula } from '../../../sources/inference/null-words.js';
import { isInside } from '../../../sources/is-inside.js';
import { cellReader, type ReadColumn } from './cell-reader.js';
import type { SourceOptions } from './source-options.js';
import { textTableParser } from './text-parser.js';

export interface TextFile {
  /** As shown to the user. */
  readonly file: string;
  readonly path: string;
  readonly dataDir: string;
  readonly source: SourceOptions;
}

const UTF8_READ_AS_LATIN1 = /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}/;

/** Gives undefined if there is no such file. Links are followed at each read, since one may change at any time. */
async function realPath({ file, path: written, dataDir }: TextFile): Promise<string | undefined> {
  try {
    const real = await fs.realpath(written);
    if (!isInside(await fs.realpath(dataDir), real))
      throw new MockError(`${file}: a SOURCE cannot link out of the data folder.`);
    if (!(await fs.stat(real)).isFile()) throw new MockError(`${file}: a SOURCE must be a file.`);
    return real;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

function encodingWarning(
  { text, encoding, isMarked, invalidAt }: TextPiece,
  source: SourceOptions,
): string | undefined {
  if (invalidAt >= 0) return `some bytes are not valid ${encoding}. Correct the encoding in its SOURCE.`;
  if (source.encoding || isMarked || !UTF8_READ_AS_LATIN1.test(text)) return undefined;
  return 'looks like UTF-8, but is read as ISO-8859-1. Add ;encoding=UTF-8 to its SOURCE.';
}

export async function* textRows(text: TextFile, columns: readonly ReadColumn[]): AsyncIterable<ReadEvent> {
  const { file, source } = text;
  const real = await realPath(text);
  const readers = columns.map(cellReader);
  const separators = columns.map(({ type }) =>
    type.kind === 'text' && type.variant !== 'padded' ? source.textSeparator : source.separator,
  );
  const stream = new RecordStream(textTableParser(separators, source.quote));
  const faultAt = (line: number, error: unknown): MockError => {
    const hint =
      line === 1 && !source.ignoreFirst ? ' If this line is a header, add ;ignore_first=true to the SOURCE.' : '';
    return new MockError(`${file} line ${line}: ${messageOf(error)}${hint}`);
  };
  let warning = real ? undefined : 'no such file, so the table is empty.';
  for await (const piece of real ? decodeFile(real, source.encoding ?? 'latin1') : []) {
    warning ??= encodingWarning(piece, source);
    const records = stream.push(piece.text, piece.isLast);
    const [cells, lines]: [Cell[], number[]] = [[], []];
    for (const [at, row] of records.rows.entries()) {
      const line = records.lines[at] ?? 0;
      if (line === 1 && source.ignoreFirst) continue;
      try {
        let index = 0;
        for (const read of readers) {
          const cell = row[index++] ?? null;
          cells.push(read(cell && fromTextFormula(cell)));
        }
      } catch (error) {
        throw faultAt(line, error);
      }
      lines.push(line);
    }
    if (records.fault) throw faultAt(records.fault.line, records.fault);
    if (lines.length > 0) yield { kind: 'rows', cells, lines, bytesRead: piece.bytesRead };
  }
  yield { kind: 'end', warnings: warning ? [`${file}: ${warning}`] : [] };
}
