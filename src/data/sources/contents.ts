import type { ByteRange, SkippedFile } from '../model/table.js';
import type { TableOptions } from './options.js';

/** What one file holds. */
export interface Contents {
  /** `part` is the table's sheet or key. */
  readonly tables: readonly { readonly name: string; readonly part?: string; readonly range?: ByteRange | undefined }[];
  /** Top-level objects beside the tables, which json-server serves too. */
  readonly objects?: Contents['tables'] | undefined;
  readonly skipped: readonly SkippedFile[];
}

/** The export `listContents` of a format that may hold several tables. `name` is the file's, without its ending. */
export type ContentsLister = (path: string, file: string, name: string) => Promise<Contents>;

/** What the reader of such a format is told of one table. */
export interface PartOptions extends TableOptions {
  readonly part?: string;
  readonly range?: ByteRange | undefined;
}
