import type { JsonValue } from '../../../base/formats/json/json.js';
import type { Loose } from '../reading/loose-json.js';
import { faultText } from '../schemas/faults.js';
import type { Direction, Schemas } from '../schemas/schemas.js';
import { type Care, TooLarge, ValueMaker } from './value-maker.js';

export interface MakeOptions {
  readonly direction?: Direction;
  /** Values of different variants differ where the schema lets them. Only 0 uses the schema's examples. */
  readonly variant?: number;
  /** The property that the value is for. */
  readonly name?: string;
}

export interface MadeValue {
  readonly value: JsonValue;
  /** Set if no value that fits could be found, as when the schema contradicts itself. */
  readonly fault: string | undefined;
  /** Says why each of the schema's own examples that was passed over does not fit. */
  readonly brokenExamples: readonly string[];
}

/** How deep optional properties are filled in. Each step is taken when the one before makes too much. */
const DEPTHS = [8, 4, 3, 2, 1, 0];

/** A value that fits a schema, the same each time. Throws if a `$ref` that it needs leads nowhere. */
export function makeValue(schemas: Schemas, schema: Loose, options: MakeOptions = {}): MadeValue {
  const { direction = 'response', variant = 0, name = '' } = options;
  const broken = new Set<string>();
  const attempt = (care: Care): Loose => {
    for (const optionalDepth of DEPTHS) {
      try {
        return new ValueMaker(schemas, direction, care, optionalDepth, broken).make(schema, {
          name,
          variant,
          depth: 0,
        });
      } catch (error) {
        if (!(error instanceof TooLarge)) throw error;
      }
    }
    return undefined;
  };
  // Checking each part as it is made compiles a validator for each, so that is done only if the whole does not fit.
  const hasty = attempt('hasty');
  if (hasty !== undefined && !schemas.faults(schema, hasty, direction))
    return { value: hasty, fault: undefined, brokenExamples: [] };
  const careful = attempt('careful');
  const value = careful === undefined ? (hasty ?? attempt('lenient') ?? {}) : careful;
  const [fault] = schemas.faults(schema, value, direction) ?? [];
  return { value, fault: fault && faultText(fault), brokenExamples: [...broken] };
}
