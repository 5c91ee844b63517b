import { MockError } from '../../base/errors/mock-error.js';

const MOST_IN_MESSAGE = 5;

export interface FieldFault {
  /** Its path in the body: `lines.1.quantity`. */
  readonly field: string;
  /** It reads on from the field's name: `must be >= 1`. */
  readonly message: string;
  /** The value is sound, but clashes with other rows. */
  readonly isConflict?: boolean;
}

/** A write that breaks a type, a rule, a key or a reference. It is a 409 if all its faults are conflicts, else a 400. */
export class WriteError extends MockError {
  readonly fields: readonly Pick<FieldFault, 'field' | 'message'>[];

  constructor(faults: readonly FieldFault[]) {
    const shown = faults.slice(0, MOST_IN_MESSAGE).map(({ field, message }) => `${field} ${message}`.trim());
    const more = faults.length > shown.length ? `; and ${faults.length - shown.length} more` : '';
    super(`${shown.join('; ')}${more}.`, faults.every(({ isConflict }) => isConflict) ? 409 : 400);
    this.fields = faults.map(({ field, message }) => ({ field, message }));
  }
}
