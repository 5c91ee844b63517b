import { isJsonObject, type JsonObject, type JsonValue, ownValue, setOwn } from '../../../base/formats/json/json.js';
import { identityKey } from '../../../base/formats/json-schema/exact-values.js';
import { type Loose, listIn, objectIn } from '../reading/loose-json.js';
import { discriminatorValues } from '../schemas/discriminator.js';
import { faultText } from '../schemas/faults.js';
import { keyword, likelyType, type Merged } from '../schemas/merge.js';
import { compilePattern } from '../schemas/patterns.js';
import type { Direction, Schemas } from '../schemas/schemas.js';
import { examplesOf, givenValues, withoutAbsent } from './given-values.js';
import { madeNumbers } from './numbers.js';
import { countBounds, madeTexts } from './texts.js';

export class TooLarge extends Error {}

/** A careful maker validates each part. A lenient one leaves out what it cannot make, even if it is required. */
export type Care = 'hasty' | 'careful' | 'lenient';

interface Spot {
  readonly name: string;
  readonly variant: number;
  readonly depth: number;
}

const MAX_STEPS = 2_000;
const MAX_DEPTH = 40;

/** One attempt at a value. It offers candidates, best first; a careful one takes the first that is valid. */
export class ValueMaker {
  private steps = 0;
  /** The schemas of the objects and arrays that are being made, outermost first. */
  private readonly open: JsonValue[] = [];

  constructor(
    private readonly schemas: Schemas,
    private readonly direction: Direction,
    private readonly care: Care,
    private readonly optionalDepth: number,
    /** A careful maker adds to these. */
    private readonly brokenExamples: Set<string>,
  ) {}

  /** Undefined if there is none, as for a schema inside itself. */
  make(schema: Loose, spot: Spot): Loose {
    if (++this.steps > MAX_STEPS * (this.optionalDepth === 0 ? 50 : 1)) throw new TooLarge();
    if (schema === false || spot.depth > MAX_DEPTH) return undefined;
    if (this.care === 'careful') this.checkExample(schema, spot);
    for (const candidate of this.candidates(schema, [], spot)) {
      if (this.care !== 'careful' || !this.schemas.faults(schema, candidate, this.direction)) return candidate;
    }
    return undefined;
  }

  private checkExample(schema: Loose, { name }: Spot): void {
    const { schemas, direction } = this;
    const merged = schemas.merge(schema);
    const [example] = examplesOf(merged, schemas);
    if (example === undefined) return;
    const [fault] = schemas.faults(schema, withoutAbsent(example, merged, schemas, direction), direction) ?? [];
    if (fault) this.brokenExamples.add(`the example${name && ` of "${name}"`} is not used: ${faultText(fault)}`);
  }

  private *candidates(schema: Loose, settled: readonly unknown[], spot: Spot): Generator<JsonValue> {
    const { schemas } = this;
    const merged = schemas.merge(schema);
    if (
      settled.length === 0 ||
      spot.variant > 0 ||
      merged.properties.size === 0 ||
      settled.length === merged.choices.length
    ) {
      for (const value of givenValues(merged, schemas, spot.variant))
        yield withoutAbsent(value, merged, schemas, this.direction);
    }
    const isTaken = (branch: JsonValue): boolean => {
      const { $ref } = objectIn(branch);
      return typeof $ref === 'string' && merged.parts.includes(objectIn(schemas.references.target($ref)));
    };
    const choice = merged.choices.find(({ branches }) => !settled.includes(branches) && !branches.some(isTaken));
    if (choice) {
      const isNull = (branch: JsonValue): number => Number(likelyType(schemas.merge(branch)) === 'null');
      for (const branch of choice.branches.toSorted((one, other) => isNull(one) - isNull(other))) {
        if (++this.steps > MAX_STEPS * 50) throw new TooLarge();
        yield* this.candidates({ allOf: [schema ?? {}, branch] }, [...settled, choice.branches], spot);
      }
    } else if (!merged.values) {
      for (const type of merged.types ?? [likelyType(merged) ?? (spot.depth === 0 ? 'object' : 'string')]) {
        yield* this.ofType(type, merged, spot);
      }
      for (const part of merged.parts.filter((one) => one.if !== undefined && !settled.includes(one))) {
        for (const more of [[part.if ?? {}, part.then ?? {}], [part.else ?? {}]]) {
          yield* this.candidates({ allOf: [schema ?? {}, ...more] }, [...settled, part], spot);
        }
      }
    }
    if (merged.nullable || merged.values?.includes(null)) yield null;
  }

  private *ofType(type: string, merged: Merged, { name, variant, depth }: Spot): Generator<JsonValue> {
    if (type === 'boolean') yield* [variant % 2 === 0, variant % 2 === 1];
    else if (type === 'integer' || type === 'number') {
      for (const shift of [0, 1]) yield* madeNumbers(merged, type === 'integer', variant + shift);
    } else if (type === 'string') yield* madeTexts(merged, name, variant);
    else {
      // The outermost part that gives it a shape stands for the schema. The parts outside it only refer to it.
      const shape = merged.parts.findLast((part) => part.properties !== undefined || part.items !== undefined) ?? {};
      const own = merged.parts.find((part) => merged.names.has(part)) ?? shape;
      if (this.open.includes(own) && (this.open.includes(shape) || own === shape)) {
        if (type === 'array') yield [];
        return;
      }
      for (const isFull of depth < this.optionalDepth ? [true, false] : [false]) {
        this.open.push(own, shape);
        const spot = { name, variant, depth: depth + 1 };
        const value = type === 'array' ? this.array(merged, spot, isFull) : this.object(merged, spot, isFull);
        this.open.length -= 2;
        if (value !== undefined) yield value;
      }
    }
  }

  private array(merged: Merged, spot: Spot, isFull: boolean): JsonValue[] | undefined {
    const [min, max] = countBounds(merged, 'minItems', 'maxItems');
    const leading = listIn(keyword(merged, 'prefixItems') ?? keyword(merged, 'items'));
    const contains = keyword(merged, 'contains');
    const least = Math.max(min, contains === undefined ? 0 : Math.max(1, countBounds(merged, 'minContains', '')[0]));
    const isUnique = merged.parts.some((part) => part.uniqueItems === true);
    const rest = contains === undefined ? merged.items : { allOf: [merged.items ?? {}, contains] };
    const wanted = Math.min(max, Math.max(least, isFull ? Math.max(leading.length, rest === undefined ? 0 : 1) : 0));
    const items: JsonValue[] = [];
    const keys = new Set<string>();
    for (let shift = 0; items.length < wanted && shift < wanted * 2 + 2; shift++) {
      // Equal items need making only once.
      const isRepeat = !isUnique && items.length > leading.length;
      const item = isRepeat
        ? items.at(-1)
        : this.make(leading[items.length] ?? rest, { ...spot, variant: spot.variant + (isUnique ? shift : 0) });
      if (item === undefined || (item === null && items.length >= least)) break;
      if (!isUnique || !keys.has(identityKey(item))) items.push(item);
      if (isUnique) keys.add(identityKey(item));
    }
    return items.length >= least ? items : undefined;
  }

  private object(merged: Merged, spot: Spot, isFull: boolean): JsonObject | undefined {
    const { schemas } = this;
    const [min, max] = countBounds(merged, 'minProperties', 'maxProperties');
    const required = new Set(merged.required);
    for (const name of required) {
      for (const part of merged.parts)
        for (const other of listIn(ownValue(objectIn(part.dependentRequired), name))) required.add(String(other));
    }
    const naming = discriminatorValues(merged, schemas.references);
    const closed = merged.parts.filter((part) => part.additionalProperties === false);
    const isAllowed = (name: string): boolean => closed.every((part) => Object.hasOwn(objectIn(part.properties), name));
    const result: JsonObject = {};
    let room = (isFull ? max : Math.min(min, max)) - required.size;
    for (const name of new Set([...merged.properties.keys(), ...required])) {
      const schema = merged.properties.get(name) ?? otherProperty(merged, name);
      const isNeeded = required.has(name) || naming.has(name);
      if (schemas.isAbsent(schema, this.direction) || (!isNeeded && (room <= 0 || !isAllowed(name)))) continue;
      const named = naming.get(name);
      const value =
        named !== undefined && !schemas.faults(schema, named, this.direction)
          ? named
          : this.make(schema, { ...spot, name });
      if (value === undefined && isNeeded && this.care !== 'lenient') return undefined;
      // An optional property is better left out than null, unless null is its example.
      if (
        value === undefined ||
        (value === null && !isNeeded && examplesOf(schemas.merge(schema), schemas)[0] !== null)
      )
        continue;
      setOwn(result, name, value);
      if (!isNeeded) room--;
    }
    // A map is shown with one entry.
    const isMap =
      isFull &&
      merged.properties.size === 0 &&
      merged.parts.some(
        ({ additionalProperties: more, patternProperties }) => isJsonObject(more) || isJsonObject(patternProperties),
      );
    const wanted = Math.min(max, Math.max(min, isMap ? 1 : 0));
    for (let at = 0; Object.keys(result).length < wanted && at < wanted * 2; at++) {
      const [pattern] = Object.keys(objectIn(keyword(merged, 'patternProperties')));
      const names = keyword(merged, 'propertyNames') ?? (pattern === undefined ? undefined : { pattern });
      const name =
        names === undefined
          ? `property${at + 1}`
          : String(this.make({ allOf: [names, { type: 'string' }] }, { ...spot, variant: at }));
      const value = this.make(otherProperty(merged, name), { ...spot, name });
      if (value !== undefined) setOwn(result, name, value);
    }
    return result;
  }
}

/** The schema of a property that `properties` does not name. */
function otherProperty(merged: Merged, name: string): Loose {
  const patterned = Object.entries(objectIn(keyword(merged, 'patternProperties')));
  return (
    patterned.find(([source]) => compilePattern(source)?.test(name))?.[1] ?? keyword(merged, 'additionalProperties')
  );
}
