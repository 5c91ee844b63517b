import type { ErrorObject } from 'ajv';
import { pointerStep } from '../reading/loose-json.js';

/** One way in which a value breaks its schema. */
export interface Fault {
  /** A JSON pointer, empty for the whole value. */
  readonly pointer: string;
  /** Reads on from the value's name: `is required`. */
  readonly message: string;
}

/** Undefined for a value that fits. Its holder and key lead to the digits that a double lacks. */
export type Check = (value: unknown, holder: object, key: string | number) => readonly Fault[] | undefined;

export const faultText = ({ pointer, message }: Fault): string => `${pointer || 'it'} ${message}`;

/** A large answer with a wrong column would otherwise give one for each row. */
const MAX_FAULTS = 20;
const MAX_SHOWN = 60;

export function shown(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}

export function notAmong(values: readonly unknown[], given: unknown): string {
  return `must be one of ${values.slice(0, 20).map(shown).join(', ')}${values.length > 20 ? ', …' : ''}, not ${shown(given)}`;
}

/** Keywords whose fault lies in one property, and the parameter of Ajv's error that names it. */
const ABOUT_A_PROPERTY: Readonly<Record<string, readonly [parameter: string, message: string]>> = {
  required: ['missingProperty', 'is required'],
  dependentRequired: ['missingProperty', 'is required by another property'],
  additionalProperties: ['additionalProperty', 'is not a property that the contract has'],
  unevaluatedProperties: ['unevaluatedProperty', 'is not a property that the contract has'],
};

function messageOf({ keyword, message = 'is not valid', schema, data }: ErrorObject): string {
  if (keyword === 'false schema') return 'is not allowed';
  if (keyword === 'not') return 'must not fit the schema under "not"';
  if (keyword === 'const') return `must be ${shown(schema)}, not ${shown(data)}`;
  if (keyword === 'enum' && Array.isArray(schema)) return notAmong(schema, data);
  const plain = message.replace('must NOT', 'must not');
  if (keyword === 'type') return `must be ${[schema].flat().join(' or ')}, not ${shown(data)}`;
  return /^(?:format|pattern|multipleOf|.*imum)$/.test(keyword) ? `${plain}, not ${shown(data)}` : plain;
}

/** An error that carries `faults` stands for the check of a schema that was compiled apart. */
export function faultsOf(errors: readonly ErrorObject[]): Fault[] {
  const faults = new Map<string, Fault>();
  for (const error of errors) {
    if (faults.size >= MAX_FAULTS) break;
    // It only sums up the errors of its branch.
    if (error.keyword === 'if') continue;
    const [parameter, message] = ABOUT_A_PROPERTY[error.keyword] ?? [];
    const own: Fault =
      parameter && message
        ? { pointer: pointerStep(String(error.params[parameter])), message }
        : { pointer: '', message: messageOf(error) };
    for (const one of (error.params.faults as readonly Fault[] | undefined) ?? [own]) {
      const pointer = error.instancePath + one.pointer;
      faults.set(`${pointer} ${one.message}`, { pointer, message: one.message });
    }
  }
  return [...faults.values()].slice(0, MAX_FAULTS);
}
