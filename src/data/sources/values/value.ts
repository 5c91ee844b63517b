/** A value that text alone could not tell from a string. `long` is a number that SQLite would round. */
export interface Tagged {
  readonly kind: 'date' | 'timestamp' | 'json' | 'long';
  readonly text: string;
}

/** A cell of a file in which each cell has its own type. A `bigint` fits in 64 bits. */
export type Value = null | boolean | number | bigint | string | Tagged;

export type Kind = 'boolean' | 'integer' | 'decimal' | 'text' | Tagged['kind'];

export function kindOf(value: NonNullable<Value>): Kind {
  switch (typeof value) {
    case 'string':
      return 'text';
    case 'number':
      return Number.isSafeInteger(value) ? 'integer' : 'decimal';
    case 'bigint':
      return 'integer';
    case 'boolean':
      return 'boolean';
    default:
      return value.kind;
  }
}

export function textOf(value: Value | undefined): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'object' ? value.text : String(value);
}

/** Digits as the integer that SQLite holds, unless they pass 64 bits. */
export function exactInteger(digits: string): number | bigint | undefined {
  const value = BigInt(digits);
  if (BigInt.asIntN(64, value) !== value) return undefined;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}
