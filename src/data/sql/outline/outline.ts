import { nameKey } from '../../store/database.js';
import { isIdentifier, type Range, splitAt, startsQuery, type Token, tokenize, topLevel } from '../tokens.js';
import { type FromItem, readFromItems } from './from-items.js';

type ClauseName = 'items' | 'from' | 'set' | 'where' | 'group' | 'having' | 'window' | 'order' | 'limit' | 'returning';

/** One `SELECT`, `UPDATE` or `DELETE`, with the ranges of its clauses after their keywords. */
export interface Core {
  readonly verb: string;
  readonly start: number;
  end: number;
  readonly clauses: Partial<Record<ClauseName, Range>>;
  sources: readonly FromItem[];
  /** The core whose expression or `FROM` holds this one. */
  readonly parent: Core | undefined;
  /** The key of the token before the query's bracket (`EXISTS`, `IN`, `AS`…); undefined for the statement itself. */
  readonly usedBy: string | undefined;
  /** The operators that join the parts of its query: `UNION`, `UNION ALL`… */
  readonly compounds: readonly string[];
  readonly commonTables: readonly CommonTable[];
}

export interface CommonTable {
  readonly key: string;
  readonly definition: Range;
}

/** The structure of a statement in SQLite's SQL, as far as choosing indexes and adding guards need it. */
export interface Outline {
  readonly sql: string;
  readonly tokens: readonly Token[];
  readonly cores: readonly Core[];
  /** The verb after any `WITH`, and for a write the index of its table's name. */
  readonly verb: string;
  readonly target: number | undefined;
}

const VERBS = new Set(['SELECT', 'VALUES', 'INSERT', 'REPLACE', 'UPDATE', 'DELETE']);
const COMPOUNDS = new Set(['UNION', 'INTERSECT', 'EXCEPT']);
const CLAUSES: Readonly<Record<string, ClauseName>> = {
  FROM: 'from',
  SET: 'set',
  WHERE: 'where',
  GROUP: 'group',
  HAVING: 'having',
  WINDOW: 'window',
  ORDER: 'order',
  LIMIT: 'limit',
  RETURNING: 'returning',
};

interface Scope {
  readonly parent: Core | undefined;
  readonly usedBy: string | undefined;
  readonly commonTables: readonly CommonTable[];
}

export function outlineOf(sql: string): Outline {
  const tokens = tokenize(sql);
  const whole = { from: 0, to: tokens.length };
  const cores: Core[] = [];
  readQuery(tokens, whole, { parent: undefined, usedBy: undefined, commonTables: [] }, cores);
  const verbAt = firstVerb(tokens, whole);
  const verb = tokens[verbAt]?.key ?? '';
  return {
    sql,
    tokens,
    cores,
    verb,
    target: verb === 'SELECT' || verb === 'VALUES' ? undefined : targetOf(tokens, verbAt),
  };
}

function firstVerb(tokens: readonly Token[], range: Range): number {
  return [...topLevel(tokens, range)].find((at) => VERBS.has(tokens[at]?.key ?? '')) ?? range.to;
}

function targetOf(tokens: readonly Token[], verbAt: number): number {
  let at = verbAt + 1;
  if (tokens[at]?.key === 'OR') at += 2;
  if (tokens[at]?.key === 'INTO' || tokens[at]?.key === 'FROM') at++;
  return tokens[at + 1]?.key === '.' ? at + 2 : at;
}

function readCommonTables(tokens: readonly Token[], range: Range): CommonTable[] {
  if (tokens[range.from]?.key !== 'WITH') return [];
  const from = range.from + (tokens[range.from + 1]?.key === 'RECURSIVE' ? 2 : 1);
  return splitAt(tokens, { from, to: firstVerb(tokens, range) }, ',').map((definition) => ({
    key: nameKey(tokens[definition.from]?.text ?? ''),
    definition,
  }));
}

function readQuery(tokens: readonly Token[], range: Range, outer: Scope, cores: Core[]): void {
  const scope = { ...outer, commonTables: [...outer.commonTables, ...readCommonTables(tokens, range)] };
  const compounds: string[] = [];
  let core: Core | undefined;
  let clause: { name: ClauseName; from: number } | undefined;
  const endClause = (to: number): void => {
    if (core && clause) core.clauses[clause.name] = { from: clause.from, to };
    clause = undefined;
  };
  const endCore = (end: number): void => {
    endClause(end);
    if (core) Object.assign(core, { end, sources: sourcesOf(tokens, core) });
    core = undefined;
  };
  for (const at of topLevel(tokens, range)) {
    const key = tokens[at]?.key ?? '';
    const before = tokens[at - 1]?.key;
    const after = tokens[at + 1]?.key;
    const name = Object.hasOwn(CLAUSES, key) ? CLAUSES[key] : undefined;
    if (key === '(') readBracket(tokens, at, { ...scope, parent: core ?? scope.parent }, cores);
    else if (key === 'SELECT' || key === 'DELETE' || (key === 'UPDATE' && before !== 'DO')) {
      core = { ...scope, verb: key, start: at, end: range.to, clauses: {}, sources: [], compounds };
      cores.push(core);
      if (key === 'SELECT') clause = { name: 'items', from: at + (after === 'DISTINCT' || after === 'ALL' ? 2 : 1) };
    } else if (COMPOUNDS.has(key)) {
      endCore(at);
      compounds.push(after === 'ALL' ? `${key} ALL` : key);
    } else if ((key === 'ON' && after === 'CONFLICT') || (key === 'RETURNING' && core?.verb === 'SELECT')) endCore(at);
    else if (name && startsClause(tokens, at)) {
      endClause(at);
      clause = { name, from: at + (after === 'BY' ? 2 : 1) };
    }
  }
  endCore(range.to);
}

function startsClause(tokens: readonly Token[], at: number): boolean {
  const key = tokens[at]?.key;
  if (key === 'FROM') return tokens[at - 1]?.key !== 'DISTINCT';
  return key !== 'WINDOW' || (isIdentifier(tokens[at + 1]) && tokens[at + 2]?.key === 'AS');
}

function readBracket(tokens: readonly Token[], open: number, scope: Scope, cores: Core[]): void {
  const inside = { from: open + 1, to: tokens[open]?.close ?? open };
  if (startsQuery(tokens[inside.from])) {
    readQuery(tokens, inside, { ...scope, usedBy: tokens[open - 1]?.key ?? '' }, cores);
    return;
  }
  for (const at of topLevel(tokens, inside)) if (tokens[at]?.key === '(') readBracket(tokens, at, scope, cores);
}

function sourcesOf(tokens: readonly Token[], { verb, start, clauses }: Core): FromItem[] {
  const joined = clauses.from ? readFromItems(tokens, clauses.from) : [];
  if (verb !== 'UPDATE' || !clauses.set) return joined;
  return [...readFromItems(tokens, { from: targetOf(tokens, start), to: clauses.set.from - 1 }), ...joined];
}
