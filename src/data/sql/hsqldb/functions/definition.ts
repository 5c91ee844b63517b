import type { Context } from '../translate/context.js';
import { expectType } from '../translate/convert.js';
import { sqlCall, sqliteName, type Value } from '../translate/value.js';
import { CASELESS_TEXT, type SqlType } from '../values/types.js';

export interface CallSite {
  readonly name: string;
  readonly context: Context;
  readonly values: readonly Value[];
}

/** JavaScript that SQLite calls. Integers and doubles arrive as numbers, and any null argument gives null. */
export interface Computation {
  readonly gives: SqlType;
  readonly run: (...cells: never[]) => string | number | boolean | null;
  /** May give another result for the same arguments. */
  readonly varies?: boolean;
}

export interface FunctionDefinition {
  readonly least: number;
  readonly most: number;
  readonly translate: (site: CallSite, ...values: Value[]) => Value;
  readonly computation?: Computation;
}

/** A key may hold several names with spaces between. */
export type FunctionTable = Readonly<Record<string, FunctionDefinition>>;

export const MANY: number = Number.POSITIVE_INFINITY;

export function rule(least: number, most: number, translate: FunctionDefinition['translate']): FunctionDefinition {
  return { least, most, translate };
}

function typedArguments({ name, values }: CallSite, takes: readonly SqlType[]): Value[] {
  return values.map((value, index) => expectType(value, takes[index] ?? value.type, name));
}

/** A function of fixed types that SQLite has too. */
export function native(name: string, takes: readonly SqlType[], gives: SqlType): FunctionDefinition {
  return rule(takes.length, takes.length, (site) => sqlCall(name, gives, ...typedArguments(site, takes)));
}

/** A function of fixed types, written in JavaScript. The arguments after the first `least` are optional. */
export function computed(
  takes: readonly SqlType[],
  gives: SqlType,
  run: Computation['run'],
  least = takes.length,
): FunctionDefinition {
  const translate = (site: CallSite): Value => {
    const ignoresCase = gives.kind === 'text' && site.values[0]?.type.variant === 'ignoreCase';
    return sqlCall(sqliteName(site.name), ignoresCase ? CASELESS_TEXT : gives, ...typedArguments(site, takes));
  };
  return { least, most: takes.length, translate, computation: { gives, run } };
}

export function varying(gives: SqlType, run: Computation['run']): FunctionDefinition {
  return { ...computed([], gives, run), computation: { gives, run, varies: true } };
}
