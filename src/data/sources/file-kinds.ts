import path from 'node:path';
import type { TableSource } from '../model/table.js';
import type { ContentsLister } from './contents.js';

/** A format of table files. Its code is loaded when a folder has such a file. */
export interface FileKind extends Pick<TableSource, 'reader' | 'isIncidental' | 'effort'> {
  readonly ending: RegExp;
  /** Without it, a file is one table. */
  readonly lister?: () => Promise<{ readonly listContents: ContentsLister }>;
  readonly hasSheets?: boolean;
}

const reader = (format: string): string => new URL(`./${format}/reader.js`, import.meta.url).href;
const JSON_READING = { reader: reader('json'), isIncidental: true, effort: 2 };

/** Where two files give tables of one name, the earlier kind wins. */
export const FILE_KINDS: readonly FileKind[] = [
  { ending: /\.[ct]sv$/i, reader: reader('csv') },
  {
    ending: /\.xlsx$/i,
    reader: reader('workbook'),
    isIncidental: true,
    effort: 8,
    hasSheets: true,
    lister: () => import('./workbook/contents.js'),
  },
  { ending: /\.json$/i, ...JSON_READING, lister: () => import('./json/contents.js') },
  { ending: /\.(?:jsonl|ndjson)$/i, ...JSON_READING },
];

/** `.hidden`, Excel's `~$lock`, and an editor's `#autosave#` or `name.tmp.csv`. */
export const TEMPORARY_FILE = /^[.~]|^#.*#$|\.(?:tmp|temp)\.[^.]+$/i;

export function kindOfFile(fileName: string): FileKind | undefined {
  return TEMPORARY_FILE.test(fileName) ? undefined : FILE_KINDS.find(({ ending }) => ending.test(fileName));
}

export function isTableFile(fileName: string): boolean {
  return kindOfFile(fileName) !== undefined;
}

/** macOS may spell an accent in a file's name as two characters, where a mapping has one. */
export function tableNameOf(fileName: string): string {
  return path.parse(fileName).name.normalize('NFC');
}
