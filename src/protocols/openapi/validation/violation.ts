import type { Location } from '../operation.js';
import type { Fault } from '../schemas/faults.js';

/** One way in which a request or an answer breaks the contract. */
export interface Violation {
  readonly in: Location | 'body' | 'security' | 'response';
  /** A parameter, header or security scheme; or a JSON pointer into the body, which is empty for the whole. */
  readonly name: string;
  /** A sentence that stands alone. */
  readonly message: string;
}

const sentence = (text: string): string => (text.endsWith('.') ? text : `${text}.`);

export function bodyViolations(where: 'body' | 'response', faults: readonly Fault[] | undefined): Violation[] {
  const body = where === 'body' ? 'the body' : "the answer's body";
  return (faults ?? []).map(({ pointer, message }) => ({
    in: where,
    name: pointer,
    message: sentence(pointer === '' ? `${body} ${message}` : `${pointer} in ${body} ${message}`),
  }));
}

/** `subject` is such as `the query parameter "limit"`. */
export function valueViolations(
  where: Violation['in'],
  name: string,
  subject: string,
  faults: readonly Fault[] | undefined,
): Violation[] {
  return (faults ?? []).map(({ pointer, message }) => ({
    in: where,
    name,
    message: sentence(pointer === '' ? `${subject} ${message}` : `${pointer} in ${subject} ${message}`),
  }));
}
