import type { Description } from '../description.js';
import type { Summary } from '../summary.js';

/** What init is to write, and what it then tells the user. */
export interface Plan extends Omit<Summary, 'rootDir' | 'written'> {
  readonly description: Description;
}
