import type { Description } from '../description.js';
import type { Folder } from '../folder.js';
import type { SampleRequest } from '../summary.js';

/** What is to be taken from a source. */
export interface SourceOptions {
  /** Of a recording. */
  readonly host?: string | undefined;
  /** These three are a database's. */
  readonly tables?: readonly string[] | undefined;
  readonly schema?: string | undefined;
  readonly limit?: Readonly<Record<string, number>> | undefined;
  /** Columns, each as `table.column`. */
  readonly mask?: readonly string[] | undefined;
  /** A fraction of 1 ends that task. */
  readonly onProgress?: ((task: string, fraction: number) => void) | undefined;
}

/** A source that has been looked at. Its rows may still be unread. */
export interface OpenSource {
  readonly description: Description;
  /** What it holds, as lines. */
  readonly found: readonly string[];
  /** A few, which work in this order. It is read after the rows, which may give their values. */
  readonly requests: readonly SampleRequest[];
  /** Further flags that the server needs. */
  readonly flags?: readonly string[] | undefined;
  /** What was not carried over. It is asked last, since the rows may add to it. */
  notes(): readonly string[];
  /** It is called once, whether or not the rows were read. */
  close?(): void | Promise<void>;
}

/** It reads the folder at most, and throws a `MockError` for a source that cannot be used. */
export type SourceOpener = (source: string, folder: Folder, options: SourceOptions) => Promise<OpenSource>;
