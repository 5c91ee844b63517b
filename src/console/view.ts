import type { Status, TableReport } from './admin-types.js';

export interface ViewProps {
  /** The steps of the address after the view's own. */
  readonly route: readonly string[];
  readonly folder: Status & { readonly tables: readonly TableReport[] };
}
