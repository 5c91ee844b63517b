import { type GraphQLEnumType, type GraphQLLeafType, isEnumType } from 'graphql';
import type { JsonValue } from '../../../base/formats/json/json.js';
import type { Column } from '../../../data/model/table.js';
import { badData } from '../errors.js';
import type { Print } from '../request/execution.js';

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?$/i;
const WHOLE = /^-?(?:0|[1-9]\d*)$/;
const TRUTHS: ReadonlyMap<string, string> = new Map([
  ['true', 'true'],
  ['1', 'true'],
  ['false', 'false'],
  ['0', 'false'],
]);

const textIn = (json: string): string => (json.startsWith('"') ? (JSON.parse(json) as string) : json);

function asText(json: string): string | undefined {
  if (json.startsWith('"')) return json;
  return json.startsWith('{') || json.startsWith('[') ? JSON.stringify(json) : `"${json}"`;
}

/** From a value as JSON text to the same as that type. Undefined if the type cannot hold it. */
const SCALARS: Readonly<Record<string, (json: string) => string | undefined>> = {
  String: asText,
  ID: asText,
  Int: (json) => (WHOLE.test(json) ? json : WHOLE.exec(textIn(json).replace(/\.0+$/, ''))?.[0]),
  Float: (json) => (json.startsWith('"') || !NUMBER.test(json) ? NUMBER.exec(textIn(json))?.[0] : json),
  Boolean: (json) => TRUTHS.get(textIn(json).toLowerCase()),
};

/** A `Boolean` may stand for a column of 1 and 0. */
export const storedAs = ({ type }: Column, value: JsonValue): JsonValue =>
  type === 'integer' && typeof value === 'boolean' ? Number(value) : value;

/** The cells, in lower case, that an enum's value stands for: `in_stock`, `in stock`, `in-stock` and `instock`. */
export function cellsFor(value: string): string[] {
  const words = value.split(/_+|(?<=[a-z])(?=[A-Z])/).map((word) => word.toLowerCase());
  return [...new Set([value.toLowerCase(), ...['_', ' ', '-', ''].map((between) => words.join(between))])];
}

function enumReader(type: GraphQLEnumType): (json: string) => string | undefined {
  const names = type.getValues().map(({ name }) => name);
  const values = new Map([
    ...names.flatMap((name) => cellsFor(name).map((cell) => [cell, `"${name}"`] as const)),
    ...names.map((name) => [name, `"${name}"`] as const),
  ]);
  return (json) => values.get(textIn(json)) ?? values.get(textIn(json).toLowerCase());
}

/** It takes JSON text, or undefined for a null. A scalar of the team's own gets the value as it is. */
export function leafPrinter(type: GraphQLLeafType): Print<string | undefined> {
  if (!isEnumType(type) && !Object.hasOwn(SCALARS, type.name)) return (json) => json ?? 'null';
  const read = isEnumType(type) ? enumReader(type) : SCALARS[type.name];
  return (json) => {
    const printed = json === undefined || json === 'null' ? 'null' : read?.(json);
    if (printed === undefined) throw badData(`the type ${type.name} cannot hold ${json?.slice(0, 60)}.`);
    return printed;
  };
}
