import { suggestion } from '../../../base/errors/nearest.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { type Loose, listIn, objectIn, pointerStep } from '../reading/loose-json.js';
import { keyword, type Merged } from '../schemas/merge.js';
import type { Schemas } from '../schemas/schemas.js';

/** A decimal column may hold only whole numbers. */
const family = (type: string): string => (type === 'integer' ? 'number' : type);

const withArticle = (type: string): string => `${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}`;

/** Where a shape stands. */
interface Spot {
  readonly pointer: string;
  /** The choices that have been made for this value. */
  readonly settled: readonly unknown[];
  /** It is inside one branch of several. */
  readonly isInBranch: boolean;
}

const ROOT: Spot = { pointer: '', settled: [], isInBranch: false };
const inside = (spot: Spot, step: string): Spot => ({ ...spot, pointer: spot.pointer + step, settled: [] });

/** Why no result of the shape `given` can fit the contract's schema, whatever the rows. */
export function shapeMisfits(schemas: Schemas, given: JsonObject, wanted: Loose, spot = ROOT): string[] {
  const { settled, isInBranch } = spot;
  const fewest = (all: string[][]): string[] => all.toSorted((one, other) => one.length - other.length)[0] ?? [];
  if (given.anyOf) return fewest(listIn(given.anyOf).map((one) => shapeMisfits(schemas, objectIn(one), wanted, spot)));
  const merged = schemas.merge(wanted);
  const own = ownMisfits(schemas, isInBranch ? asBranch(given, merged) : given, merged, spot);
  const ofChoices = merged.choices
    .filter(({ branches }) => !settled.includes(branches))
    .flatMap(({ branches }) =>
      fewest(
        branches.map((branch) =>
          shapeMisfits(schemas, given, branch, { ...spot, settled: [...settled, branches], isInBranch: true }),
        ),
      ),
    );
  return [...new Set([...own, ...ofChoices])];
}

/** The columns of the other branches are null in a row of this one, and so left out. */
function asBranch(given: JsonObject, { properties }: Merged): JsonObject {
  const isThere = ([name]: [string, unknown]): boolean => properties.has(name) || listIn(given.required).includes(name);
  return given.properties
    ? { ...given, properties: Object.fromEntries(Object.entries(objectIn(given.properties)).filter(isThere)) }
    : given;
}

function ownMisfits(schemas: Schemas, given: JsonObject, merged: Merged, spot: Spot): string[] {
  const place = spot.pointer || 'the result';
  const type = [given.type ?? []]
    .flat()
    .map(String)
    .find((one) => one !== 'null');
  if (type === undefined) return [];
  if (merged.types && !merged.types.map(family).includes(family(type))) {
    const hint =
      type === 'object' || type === 'array'
        ? '"resultType" and "structure"'
        : 'the column\'s type, with "columns" or CAST';
    return [
      `${place} is ${withArticle(type)}, but must be ${merged.types.map(withArticle).join(' or ') || 'null'}. Look at ${hint}.`,
    ];
  }
  if (given.format === 'date' && keyword(merged, 'format') === 'date-time')
    return [`${place} is a date, but must be a date-time.`];
  if (type === 'array') return shapeMisfits(schemas, objectIn(given.items), merged.items, inside(spot, '/*'));
  return type === 'object' && given.properties ? fieldMisfits(schemas, objectIn(given.properties), merged, spot) : [];
}

function fieldMisfits(schemas: Schemas, fields: JsonObject, merged: Merged, spot: Spot): string[] {
  const { pointer } = spot;
  const spare = Object.keys(fields).filter((name) => !merged.properties.has(name));
  const missing = [...merged.required]
    .filter((name) => !Object.hasOwn(fields, name) && !schemas.isAbsent(merged.properties.get(name), 'response'))
    .map((name) => {
      const near = /"(.*)"\?$/.exec(suggestion(name, spare))?.[1];
      return `${pointer}${pointerStep(name)} is required, but no column gives it.${near ? ` Rename "${near}" with AS.` : ''}`;
    });
  const closed = merged.parts.filter((part) => part.additionalProperties === false && !part.patternProperties);
  const wrong = Object.entries(fields).flatMap(([name, field]) => {
    const [place, property] = [pointer + pointerStep(name), merged.properties.get(name)];
    if (schemas.isAbsent(property, 'response')) return [`${place} is writeOnly. Leave it out, or hide it with "mask".`];
    if (closed.some((part) => !Object.hasOwn(objectIn(part.properties), name))) {
      return [`${place} is not a property that the contract has. Leave it out, or hide it with "mask".`];
    }
    return shapeMisfits(
      schemas,
      objectIn(field),
      property ?? keyword(merged, 'additionalProperties'),
      inside(spot, pointerStep(name)),
    );
  });
  return [...missing, ...wrong];
}
