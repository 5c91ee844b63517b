import type { Operation } from './operation.js';
import type { Router } from './router.js';
import type { Schemas } from './schemas/schemas.js';

/** One version of a contract's files. All that is costly is worked out when an operation is first used. */
export interface Contract {
  /** Its file, as messages name it. */
  readonly shownAs: string;
  readonly title: string;
  readonly version: string;
  readonly operations: readonly Operation[];
  readonly router: Router;
  readonly schemas: Schemas;
  /** Reports a flaw of the contract, once. */
  warn(message: string): void;
}
