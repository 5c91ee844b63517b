import type { Ajv } from 'ajv';
import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import { forValidation } from '../../../base/formats/json-schema/exact-values.js';
import { canPostpone } from '../../../base/workers/offload.js';
import type { Loose } from '../reading/loose-json.js';
import type { References } from '../reading/references.js';
import { contractAjv, DELEGATE } from './contract-ajv.js';
import { type Check, type Fault, faultsOf } from './faults.js';
import { keyword, type Merged, merge } from './merge.js';
import { type Translator, translate } from './translate.js';

/** A request need not hold a `readOnly` property. A response must not hold a `writeOnly` one. */
export type Direction = 'request' | 'response';

const PASS: Check = () => undefined;
const WRITE_ONLY: Check = () => [{ pointer: '', message: 'is writeOnly, so no answer may hold it' }];
const LONG_NUMBER = /\d[\d.]{15}/;
const ONLY_A_DELEGATE = new RegExp(`^\\{"allOf":\\[\\{"${DELEGATE}":(\\d+)\\}\\]\\}$`);
const IDLE = Symbol('no value is being checked');

/**
 * A contract's schemas. Each is compiled when a value first reaches it, apart from those that it refers to: in a large
 * contract nearly every schema refers, in the end, to nearly every other.
 */
export class Schemas {
  private readonly merged = new WeakMap<JsonObject, Merged>();
  private readonly checks = new WeakMap<JsonObject, Map<string, Check>>();
  private readonly delegates: Check[] = [];
  /** By the text of a translation. Most are one of a few, such as a plain string. */
  private readonly compiled = new Map<string, Check>();
  private ajv: Ajv | undefined;

  constructor(
    readonly references: References,
    private readonly warn: (message: string) => void,
  ) {}

  /** Throws if a `$ref` on the way leads nowhere. */
  merge(schema: Loose): Merged {
    if (!isJsonObject(schema)) return merge(undefined, this.references);
    const merged = this.merged.get(schema) ?? merge(schema, this.references);
    this.merged.set(schema, merged);
    return merged;
  }

  /** Whether a property has no place in this direction. */
  isAbsent(property: Loose, direction: Direction): boolean {
    try {
      return keyword(this.merge(property), direction === 'request' ? 'readOnly' : 'writeOnly') === true;
    } catch {
      return false;
    }
  }

  /** Undefined if the value fits. */
  faults(schema: Loose, value: JsonValue, direction: Direction): readonly Fault[] | undefined {
    return this.run(schema, forValidation([value]) as JsonValue[], direction);
  }

  /** The same for JSON text. */
  faultsOfText(schema: Loose, text: string, direction: Direction, maxDepth: number): readonly Fault[] | undefined {
    let value = LONG_NUMBER.test(text) ? undefined : parseQuickly(text);
    if (value !== undefined) return this.run(schema, [value], direction);
    try {
      value = parseJson(text, maxDepth);
    } catch (error) {
      return [{ pointer: '', message: `cannot be read: ${messageOf(error)}` }];
    }
    return this.faults(schema, value, direction);
  }

  private run(schema: Loose, holder: JsonValue[], direction: Direction): readonly Fault[] | undefined {
    try {
      return this.check(schema, direction, [])(holder[0], holder, 0);
    } catch (error) {
      if (error instanceof RangeError) return [{ pointer: '', message: 'is nested too deeply to be checked' }];
      if (!(error instanceof MockError)) throw error;
      // This throws if a slow pattern has only been put off, which is no verdict.
      canPostpone();
      return [{ pointer: '', message: `cannot be checked: ${error.message}` }];
    }
  }

  private check(schema: Loose, direction: Direction, inherited: readonly string[]): Check {
    if (!isJsonObject(schema)) return schema === false ? this.compile(false) : PASS;
    const own = inherited.length > 0 ? this.absent(schema, direction) : [];
    const excused = inherited.filter((name) => !own.includes(name));
    const key = excused.length > 0 ? JSON.stringify([direction, excused.toSorted()]) : direction;
    const known = this.checks.get(schema) ?? new Map<string, Check>();
    let check = known.get(key);
    if (!check) {
      check = lazily(() =>
        this.compile(translate(schema, this.translator(direction), { excused, inlined: undefined })),
      );
      this.checks.set(schema, known.set(key, check));
    }
    return check;
  }

  private absent(schema: JsonObject, direction: Direction): string[] {
    try {
      return [...this.merge(schema).properties]
        .filter(([, one]) => this.isAbsent(one, direction))
        .map(([name]) => name);
    } catch {
      return [];
    }
  }

  private translator(direction: Direction): Translator {
    return {
      references: this.references,
      warn: this.warn,
      absent: (schema): string[] => this.absent(schema, direction),
      refusal: (property): Check | undefined =>
        direction === 'response' && this.isAbsent(property, direction) ? WRITE_ONLY : undefined,
      later: (schema, excused): Check => this.check(schema, direction, excused),
      delegate: (check): JsonObject => ({ [DELEGATE]: this.delegates.push(check) - 1 }),
    };
  }

  private compile(translation: JsonValue): Check {
    const text = stringifyJson(translation);
    // A schema that is only a `$ref` needs no code of its own.
    const only = ONLY_A_DELEGATE.exec(text);
    let check = only ? this.delegates[Number(only[1])] : this.compiled.get(text);
    if (check) return check;
    try {
      this.ajv ??= contractAjv(this.delegates);
      const validate = this.ajv.compile(forValidation(translation) as JsonObject);
      check = (value, parentData, parentDataProperty): Fault[] | undefined => {
        const place = { instancePath: '', parentData, parentDataProperty, rootData: parentData, dynamicAnchors: {} };
        return validate(value, place) ? undefined : faultsOf(validate.errors ?? []);
      };
    } catch (error) {
      this.warn(`a schema cannot be used, so any value passes for it: ${messageOf(error)}.`);
      check = PASS;
    }
    this.compiled.set(text, check);
    return check;
  }
}

/** A parent often lists its children in `oneOf` while each names it in `allOf`. Coming round to one value again passes. */
function lazily(compile: () => Check): Check {
  let check: Check | undefined;
  let current: unknown = IDLE;
  return (value, holder, key) => {
    if (Object.is(current, value)) return undefined;
    const outer = current;
    current = value;
    try {
      check ??= compile();
      return check(value, holder, key);
    } finally {
      current = outer;
    }
  };
}

function parseQuickly(text: string): JsonValue | undefined {
  try {
    return JSON.parse(text) as JsonValue;
  } catch {
    return undefined;
  }
}
