import type { Token } from './tokens.js';

/** Where a placeholder outside quotes stands, which decides what its data may become. */
export type Position =
  | 'value'
  | 'name'
  /** After a term of `ORDER BY`. */
  | 'direction'
  /** After `LIMIT`, `OFFSET` and their like. */
  | 'count'
  /** Directly inside `IN (…)`. */
  | 'list'
  /** A whole condition, which only a boolean or a number can be. */
  | 'condition'
  /** Where no value fits: only nothing, or SQL, works. */
  | 'clause';

type Clause = 'other' | 'from' | 'order' | 'group' | 'limit' | 'list';

/** The state of one pair of brackets. */
interface Level {
  clause: Clause;
  isStatement: boolean;
  openBetweens: number;
}

const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));
const STATEMENT_WORDS = words('SELECT UPDATE DELETE INSERT WITH');
const ENDS_CLAUSE = words('WHERE HAVING ON USING SET VALUES UNION INTERSECT EXCEPT RETURNING WINDOW ROWS RANGE GROUPS');
const BEFORE_NAME = words('. JOIN INTO UPDATE AS');
const BEFORE_CONDITION = words('WHERE HAVING ON AND OR');
const AFTER_CONDITION = words('AND OR ORDER GROUP LIMIT HAVING UNION RETURNING ) ;');
const BEFORE_OPERAND = words(
  'AND OR NOT IS IN LIKE GLOB REGEXP MATCH ESCAPE BETWEEN CASE WHEN THEN ELSE SELECT DISTINCT ALL WHERE HAVING ON BY ' +
    'FROM FOR VALUES RETURNING ROWS RANGE GROUPS DATE TIME TIMESTAMP INTERVAL LEADING TRAILING BOTH SEPARATOR',
);

function endsOperand(token: Token | undefined): boolean {
  if (!token) return false;
  return token.kind === 'symbol' ? token.key === ')' : !BEFORE_OPERAND.has(token.key);
}

/** The position of each marker among the tokens, in order. */
export function positionsOf(tokens: readonly Token[]): Position[] {
  const positions: Position[] = [];
  const outer: Level[] = [];
  let level: Level = { clause: 'other', isStatement: false, openBetweens: 0 };
  let afterBetween = false;
  for (const [at, token] of tokens.entries()) {
    const before = tokens[at - 1]?.key;
    if (token.kind === 'marker') positions.push(positionOf(tokens, at, level, afterBetween, positions.at(-1)));
    afterBetween = token.key === 'AND' && level.openBetweens > 0;
    if (afterBetween) level.openBetweens--;
    if (token.key === '(') {
      outer.push(level);
      const clause = before === 'IN' ? 'list' : 'other';
      level = { clause, isStatement: false, openBetweens: 0 };
    } else if (token.key === ')') level = outer.pop() ?? level;
    else if (before !== '.') enter(level, token, before);
  }
  return positions;
}

function enter(level: Level, { key }: Token, before: string | undefined): void {
  if (STATEMENT_WORDS.has(key)) Object.assign(level, { clause: 'other', isStatement: true });
  else if (ENDS_CLAUSE.has(key)) level.clause = 'other';
  else if (key === 'BETWEEN') level.openBetweens++;
  // Not the FROM of `IS DISTINCT FROM` or `SUBSTRING(s FROM n)`.
  else if (key === 'JOIN' || (key === 'FROM' && level.isStatement && before !== 'DISTINCT')) level.clause = 'from';
  else if (key === 'BY') level.clause = before === 'ORDER' ? 'order' : 'group';
  else if (key === 'LIMIT' && before !== 'SELECT') level.clause = 'limit';
}

function positionOf(
  tokens: readonly Token[],
  at: number,
  { clause }: Level,
  afterBetween: boolean,
  lastPosition: Position | undefined,
): Position {
  const previous = tokens[at - 1];
  const before = previous?.key ?? '';
  const next = tokens[at + 1];
  const after = next?.key ?? '';
  if (isCount(tokens, at, clause)) return 'count';
  if (BEFORE_NAME.has(before) || after === '.') return 'name';
  const startsTerm = before === ',' || before === 'BY' || before === 'FROM';
  if (startsTerm && (clause === 'order' || clause === 'group' || clause === 'from')) return 'name';
  if (clause === 'list' && (before === '(' || before === ',') && (after === ')' || after === ',')) return 'list';
  if (BEFORE_CONDITION.has(before) && !afterBetween && (!next || AFTER_CONDITION.has(after))) return 'condition';
  if (previous && !endsOperand(previous)) return 'value';
  // The first column after `SELECT TOP n`.
  if (previous?.kind === 'marker' ? lastPosition === 'count' : tokens[at - 2]?.key === 'TOP') return 'value';
  return clause === 'order' ? 'direction' : 'clause';
}

/** In `LIMIT` or `OFFSET`, arithmetic included; after `TOP` or `FETCH FIRST`; or in `SELECT LIMIT m n`. */
function isCount(tokens: readonly Token[], at: number, clause: Clause): boolean {
  let start = at - 1;
  while (isArithmetic(tokens[start])) start--;
  const key = tokens[start]?.key;
  const lead = tokens[start - 1]?.key;
  if (key === 'TOP' || key === 'FIRST' || key === 'NEXT') {
    return (lead === 'SELECT' || lead === 'FETCH') && tokens.slice(start + 1, at).every((token) => token.key === '(');
  }
  if (key === 'LIMIT' && lead === 'SELECT') return at - start <= 2;
  // A column may be called "offset": then an operator stands before it.
  if (key === 'OFFSET') return endsOperand(tokens[start - 1]);
  return key === 'LIMIT' || clause === 'limit';
}

function isArithmetic(token: Token | undefined): boolean {
  return token !== undefined && (token.kind === 'marker' || token.kind === 'number' || /^[-+*/()]$/.test(token.key));
}
