import { MockError } from '../../base/errors/mock-error.js';

/** A value that its place in the SQL cannot take. Only the caller knows which parameter gave it. */
export class RefusedValue extends MockError {
  constructor(
    /** Its place among the statement's values. */
    readonly index: number,
    /** The rest of a sentence that starts with the parameter. */
    private readonly fault: string,
  ) {
    super(`a value ${fault}`, 400);
  }

  named(parameter: string): MockError {
    return new MockError(`parameter "${parameter}" ${this.fault}`, 400);
  }
}
