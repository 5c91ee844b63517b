import { MockError, messageOf } from '../problems/mock-error.js';
import type { Statement } from '../sql/compile.js';
import { NULL_DATUM, spelledDatum } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';
import type { SqlEngine } from '../sql/engine.js';
import { fill } from '../sql/fill.js';
import { shapeOf } from './answer.js';
import { requireLabels } from './from-row.js';
import type { Node, Plan, RowsNode, Step } from './plan.js';
import { type LaidOut, Query } from './query.js';

/** Values to try. SQL that is right prepares with one of them, whatever types its real parameters have. */
const SAMPLES: readonly Datum[] = [spelledDatum('1'), spelledDatum('a'), NULL_DATUM];

export interface Inspection {
  /** Each starts with its place in the mapping. */
  readonly errors: readonly string[];
  /** The placeholders that no custom parameter or parent row fills. */
  readonly inputs: readonly string[];
}

/** The names that a query sees before it looks at the request. */
interface Visible {
  readonly custom: ReadonlySet<string>;
  readonly labels: ReadonlySet<string>;
}

/** Prepares every query of every branch without running any. That finds their faults and makes their indexes. */
export function inspectPlan(plan: Plan, engine: SqlEngine): Inspection {
  const errors = new Set<string>();
  const inputs = new Set<string>();
  const rootLabels: string[][] = [];

  const noteInput = (name: string, { custom, labels }: Visible): void => {
    if (!custom.has(name) && !labels.has(name)) inputs.add(name);
  };

  const visitQuery = (query: Query, visible: Visible): Statement | undefined => {
    for (const { name } of query.inputs) noteInput(name, visible);
    try {
      return prepareSample(query, visible.custom, engine);
    } catch (error) {
      errors.add(`${query.place}: ${messageOf(error)}`);
      return undefined;
    }
  };

  const visitRows = (node: RowsNode, visible: Visible, isRoot: boolean): void => {
    const statement = node.query && visitQuery(node.query, visible);
    const labels = [...shapeOf(node, statement).labels.keys()];
    if (isRoot) rootLabels.push(node.query && !statement ? [...node.taken] : labels);
    const inner = { ...visible, labels: new Set([...visible.labels, ...labels]) };
    for (const step of node.subqueries.flatMap(({ steps }) => steps)) visitStep(step, inner, false);
  };

  const visitNode = (node: Node, visible: Visible, isRoot: boolean): void => {
    if (node.kind === 'rows') visitRows(node, visible, isRoot);
    else {
      visitQuery(node.query, visible);
      for (const branch of new Set([...node.branches.values(), node.otherwise])) visitNode(branch, visible, isRoot);
    }
  };

  const visitStep = ({ customParameters, node }: Step, outer: Visible, isRoot: boolean): void => {
    const visible = { ...outer, custom: new Set(outer.custom) };
    for (const { name, source } of customParameters) {
      if (source instanceof Query) visitQuery(source, visible);
      else noteInput(source, visible);
      visible.custom.add(name);
    }
    visitNode(node, visible, isRoot);
  };

  visitStep(plan.root, { custom: new Set(), labels: new Set() }, true);
  try {
    if (plan.fromRow) requireLabels(plan.fromRow, rootLabels.flat());
  } catch (error) {
    errors.add(messageOf(error));
  }
  return { errors: [...errors], inputs: [...inputs] };
}

/** Undefined if the statement's form depends on values that cannot be guessed. Throws a fault that no value mends. */
function prepareSample(query: Query, custom: ReadonlySet<string>, engine: SqlEngine): Statement | undefined {
  const splicesSql = query.inputs.some(({ name, isRaw }) => isRaw || custom.has(name));
  const errors: unknown[] = [];
  for (const [attempt, sample] of SAMPLES.entries()) {
    try {
      const { layout, holes } = sampleHoles(query, sample, attempt, engine);
      const filling = fill(layout, holes);
      return engine.cached(layout, filling) ?? engine.prepare(layout, filling);
    } catch (error) {
      errors.push(error);
    }
  }
  // A 400 blames the sample, and SQL that a parameter completes looks broken without it.
  const dependsOnValues = (error: unknown): boolean =>
    (error instanceof MockError && error.status === 400) ||
    (splicesSql && /^syntax error|is not allowed: a query/.test(messageOf(error)));
  const hasOpenName = query.inputs.length > 0 && new Set(errors.map(messageOf)).size > 1 && namesFromRequest(query);
  if (errors.some(dependsOnValues) || hasOpenName) return undefined;
  throw errors[0];
}

function namesFromRequest(query: Query): boolean {
  return query.layOut([]).layout.slots.some(({ position }) => position === 'name' || position === 'quotedName');
}

/** Each placeholder gets its default, or a value that suits where it stands. */
function sampleHoles(query: Query, sample: Datum, attempt: number, engine: SqlEngine): LaidOut {
  const { layout, holes } = query.layOut([]);
  const mentioned = new Set(layout.identifiers.map(({ text }) => text.toLowerCase()));
  const tables = engine.database.all();
  const columns = tables.filter(({ name }) => mentioned.has(name.toLowerCase())).flatMap((table) => table.columns);
  const name = (columns[attempt] ?? columns[0] ?? tables[attempt] ?? tables[0])?.name ?? '';
  const filled = holes.map((hole, at) => {
    const position = layout.slots.find(({ parts }) => parts.includes(at))?.position;
    if (hole.values[0]?.text || position === 'direction' || position === 'clause') return hole;
    if (position === 'name' || position === 'quotedName') return { ...hole, values: [spelledDatum(name)] };
    const isNumber = position === 'count' || position === 'string' || position === 'condition';
    return { ...hole, values: [isNumber ? spelledDatum('1') : sample] };
  });
  return { layout, holes: filled };
}
