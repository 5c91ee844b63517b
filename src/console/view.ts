import type { Overview } from './admin-types.js';

export interface ViewProps {
  /** The steps of the address after the view's own. */
  readonly route: readonly string[];
  readonly folder: Overview;
  /** Reads `folder` again at once, after a change. */
  onChanged(): void;
}
