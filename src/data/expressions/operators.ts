/**
 * An operator's SQL, in which `$1`, `$2`… are its operands and `$*` all after the first, with commas between.
 * Where the dialects differ, SQLite's comes first. `null` says that HSQLDB has none.
 */
type Spelling = string | readonly [sqlite: string, hsqldb: string | null];

/** As in SQL, a comparison with a null holds for no row. */
export const OPERATORS = {
  eq: '$1 = $2',
  ne: '$1 <> $2',
  gt: '$1 > $2',
  gte: '$1 >= $2',
  lt: '$1 < $2',
  lte: '$1 <= $2',
  in: '$1 IN ($*)',
  notIn: '$1 NOT IN ($*)',
  isNull: '$1 IS NULL',
  notNull: '$1 IS NOT NULL',
  /** Unlike SQL's, it holds where its operand is null. */
  not: 'CASE WHEN $1 THEN 1 ELSE 0 END = 0',
  /** In any letter case. The pattern escapes with a backslash: see `likePattern`. */
  like: ["$1 LIKE $2 ESCAPE '\\'", "LOWER($1) LIKE LOWER($2) ESCAPE '\\'"],
  /** A regular expression finds something in it. */
  matches: ['$1 REGEXP $2', 'REGEXP_INSTR($1, $2) > 0'],
  /** A JSON array has an item that reads as this text. */
  holds: [
    "EXISTS (SELECT 1 FROM json_each($1) WHERE json_type($1) = 'array' AND CASE WHEN type IN ('true', 'false') THEN type ELSE CAST(atom AS TEXT) END = $2)",
    null,
  ],
  /** JSON without its spaces. */
  json: ['json($1)', null],
  /** A cell as the text that `like` and `matches` see. */
  text: ['$1', 'CAST($1 AS VARCHAR(100))'],
  lower: 'LOWER($1)',
  upper: 'UPPER($1)',
} as const satisfies Record<string, Spelling>;

/** `and` and `or` take any number of operands. */
export type Operator = keyof typeof OPERATORS | 'and' | 'or';

/** The pattern with which `like` finds this text anywhere. */
export const likePattern = (text: string): string => `%${text.replace(/[\\%_]/g, '\\$&')}%`;
