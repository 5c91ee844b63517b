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
  /** True or false, where a condition may also be null. */
  isTrue: 'CASE WHEN $1 THEN TRUE ELSE FALSE END',
  /** SQL's own `NOT`, which is null for a null. */
  isFalse: 'NOT $1',

  add: '$1 + $2',
  subtract: '$1 - $2',
  multiply: '$1 * $2',
  negate: '-$1',
  /** A division by zero is null. HSQLDB gives a quotient only as many places as its operands have. */
  divide: ['$1 * 1.0 / $2', '$1 * 1.00000000000000000000 / NULLIF($2, 0)'],
  divideWhole: ['$1 / $2', '$1 / NULLIF($2, 0)'],
  remainder: ['mod($1, $2)', '$1 - TRUNC($1 / NULLIF($2, 0), 0) * $2'],
  remainderWhole: ['$1 % $2', 'MOD($1, NULLIF($2, 0))'],
  round: ['round($1)', 'ROUND($1, 0)'],
  floor: 'FLOOR($1)',
  ceiling: 'CEILING($1)',

  /** These go by exact letter case, and count places from 0. */
  contains: 'INSTR($1, $2) > 0',
  startsWith: 'INSTR($1, $2) = 1',
  endsWith: ['substr($1, length($1) - length($2) + 1) = $2', 'INSTR(REVERSE($1), REVERSE($2)) = 1'],
  indexOf: 'INSTR($1, $2) - 1',
  textFrom: ['substr($1, max($2, 0) + 1)', 'SUBSTR($1, GREATEST($2, 0) + 1)'],
  substring: ['substr($1, max($2, 0) + 1, max($3, 0))', 'SUBSTR($1, GREATEST($2, 0) + 1, GREATEST($3, 0))'],
  length: 'LENGTH($1)',
  concat: '$1 || $2',
  trim: 'TRIM($1)',

  /** The parts of a timestamp are those of its own zone. SQLite's functions would go to UTC, so the zone is cut off. */
  year: ['CAST(substr($1, 1, 4) AS INTEGER)', 'YEAR($1)'],
  month: ['CAST(substr($1, 6, 2) AS INTEGER)', 'MONTH($1)'],
  day: ['CAST(substr($1, 9, 2) AS INTEGER)', 'DAYOFMONTH($1)'],
  hour: ["CAST(strftime('%H', substr($1, 1, 16)) AS INTEGER)", 'HOUR($1)'],
  minute: ["CAST(strftime('%M', substr($1, 1, 16)) AS INTEGER)", 'MINUTE($1)'],
  second: ["CAST(strftime('%S', $1) AS INTEGER)", 'FLOOR(SECOND($1))'],
  fractionOfSecond: [
    "CAST(substr(strftime('%f', $1), 3) AS REAL)",
    "CAST('0' || SUBSTR(CAST($1 AS VARCHAR(40)), 20) AS DECIMAL(10, 9))",
  ],
  offsetMinutes: ['unixepoch(substr($1, 1, 16)) / 60 - unixepoch($1) / 60', 'HOUR($1) * 0'],
  date: ['date(substr($1, 1, 10))', 'CAST($1 AS DATE)'],
  /** As text, since a TIME would lose the fraction. */
  time: [
    "strftime('%H:%M:%S', substr($1, 1, 16), strftime('+%S seconds', $1)) || rtrim(substr(strftime('%f', $1), 3), '.0')",
    "TO_CHAR($1, 'HH24:MI:SS') || RTRIM(SUBSTR(CAST($1 AS VARCHAR(40)), 20), '.0')",
  ],
  now: ['CURRENT_TIMESTAMP', 'LOCALTIMESTAMP'],
} as const satisfies Record<string, Spelling>;

/** `and` and `or` take any number of operands. */
export type Operator = keyof typeof OPERATORS | 'and' | 'or';

/** The pattern with which `like` finds this text anywhere. */
export const likePattern = (text: string): string => `%${text.replace(/[\\%_]/g, '\\$&')}%`;
