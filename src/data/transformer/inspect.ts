import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { Table } from '../model/table.js';
import type { Statement } from '../sql/compile.js';
import { NULL_DATUM, spelledDatum } from '../sql/datum.js';
import type { Catalog, Datum } from '../sql/dialect.js';
import type { SqlEngine } from '../sql/engine.js';
import { type Filling, fill } from '../sql/fill.js';
import type { Layout } from '../sql/layout.js';
import type { Session } from '../sql/session.js';
import { requireLabels } from './from-row.js';
import type { Parameter } from './parameter.js';
import type { Node, Plan, RowsNode, ScopedNode } from './plan.js';
import { type LaidOut, Query } from './query.js';
import { shapeOf } from './row-shape.js';
import { ADDRESSES } from './scope.js';
import { requireStreamLabels } from './stream-rows.js';

/** Values to try. SQL that is right prepares with one of them, whatever types its real parameters have. */
const SAMPLES: readonly Datum[] = [spelledDatum('1'), spelledDatum('a'), NULL_DATUM];

export interface Inspection {
  readonly plan: Plan;
  /** Each query as prepared with sample values. One whose form depends on the request is missing. */
  readonly statements: ReadonlyMap<Query, Statement>;
  /** Each starts with its place in the mapping. */
  readonly errors: readonly string[];
  readonly warnings: readonly string[];
  /** The placeholders that no custom parameter or parent row fills. */
  readonly inputs: readonly string[];
}

/** The names that a query sees before it looks at the request. */
interface Visible {
  /** With a sample of the parameter's SQL, where its action has one. */
  readonly custom: ReadonlyMap<string, Parameter | undefined>;
  readonly labels: ReadonlySet<string>;
}

interface Preparer {
  readonly catalog: Catalog;
  statement(layout: Layout, filling: Filling): Statement;
}

const knownInputs = new WeakMap<Plan, { readonly tables: readonly Table[]; readonly inputs: ReadonlySet<string> }>();

/** Prepares every query of every branch without running any. That finds their faults and makes their indexes. */
export function inspectPlan(plan: Plan, engine: SqlEngine): Inspection {
  return inspect(plan, {
    catalog: engine.database,
    statement: (layout, filling) => engine.cached(layout, filling) ?? engine.prepare(layout, filling),
  });
}

/** The plan's `inputs`, kept until the tables change: their columns decide which names a parent row fills. */
export function requestInputs(plan: Plan, session: Session): ReadonlySet<string> {
  const catalog = session.engine.database;
  const tables = catalog.all();
  const known = knownInputs.get(plan);
  if (known?.tables.length === tables.length && known.tables.every((table, at) => table === tables[at]))
    return known.inputs;
  const inputs = new Set(inspect(plan, { catalog, statement: session.statement.bind(session) }).inputs);
  knownInputs.set(plan, { tables, inputs });
  return inputs;
}

function inspect(plan: Plan, preparer: Preparer): Inspection {
  const statements = new Map<Query, Statement>();
  const errors = new Set<string>();
  const inputs = new Set<string>();
  const rootLabels: string[][] = [];

  const noteInput = (name: string, { custom, labels }: Visible): void => {
    if (!custom.has(name) && !labels.has(name) && !ADDRESSES.has(name)) inputs.add(name);
  };

  const visitQuery = (query: Query, visible: Visible): Statement | undefined => {
    for (const { name } of query.inputs) noteInput(name, visible);
    try {
      const statement = prepareSample(query, visible.custom, preparer);
      if (statement) statements.set(query, statement);
      return statement;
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
    for (const { query } of node.later)
      if (visitQuery(query, inner)?.writes === false)
        errors.add(`${query.place}: it only reads, so it does nothing. Write an INSERT, UPDATE or DELETE.`);
    for (const scoped of node.subqueries.flatMap(({ nodes }) => nodes)) visitScopedNode(scoped, inner, false);
  };

  const visitNode = (node: Node, visible: Visible, isRoot: boolean): void => {
    if (node.kind === 'rows') visitRows(node, visible, isRoot);
    else {
      visitQuery(node.query, visible);
      for (const branch of new Set([...node.branches.values(), node.otherwise])) visitNode(branch, visible, isRoot);
    }
  };

  const visitScopedNode = ({ customParameters, node }: ScopedNode, outer: Visible, isRoot: boolean): void => {
    const visible = { ...outer, custom: new Map(outer.custom) };
    for (const { name, place, source, sample } of customParameters) {
      if (source instanceof Query) visitQuery(source, visible);
      else if (source !== undefined) noteInput(source, visible);
      try {
        visible.custom.set(name, sample?.(preparer.catalog));
      } catch (error) {
        visible.custom.set(name, undefined);
        errors.add(`${place}: ${messageOf(error)}`);
      }
    }
    visitNode(node, visible, isRoot);
  };

  visitScopedNode(plan.root, { custom: new Map(), labels: new Set() }, true);
  try {
    if (plan.fromRow) requireLabels(plan.fromRow, rootLabels.flat());
    if (plan.stream) requireStreamLabels(plan.stream, rootLabels.flat());
  } catch (error) {
    errors.add(messageOf(error));
  }
  const warnings = [...statements].flatMap(([{ place }, statement]) =>
    statement.warnings.map((one) => `${place}: ${one}`),
  );
  return { plan, statements, errors: [...errors], warnings, inputs: [...inputs] };
}

/** Undefined if the statement's form depends on values that cannot be guessed. Throws a fault that no value mends. */
function prepareSample(query: Query, custom: Visible['custom'], preparer: Preparer): Statement | undefined {
  const splicesSql = query.inputs.some(({ name, isRaw }) => isRaw || (custom.has(name) && !custom.get(name)));
  const laidOut = query.layOut(query.inputs.map(({ name }) => custom.get(name)));
  const errors: unknown[] = [];
  for (const [attempt, sample] of SAMPLES.entries()) {
    try {
      const { layout, holes } = sampleHoles(laidOut, sample, attempt, preparer.catalog);
      return preparer.statement(layout, fill(layout, holes));
    } catch (error) {
      errors.push(error);
    }
  }
  // A 400 blames the sample, and SQL that a parameter completes looks broken without it.
  const dependsOnValues = (error: unknown): boolean =>
    (error instanceof MockError && error.status === 400) ||
    (splicesSql && /^syntax error|is not allowed: a query/.test(messageOf(error)));
  const hasOpenName = query.inputs.length > 0 && new Set(errors.map(messageOf)).size > 1 && namesFromRequest(laidOut);
  if (errors.some(dependsOnValues) || hasOpenName) return undefined;
  throw errors[0];
}

function namesFromRequest({ layout }: LaidOut): boolean {
  return layout.slots.some(({ position }) => position === 'name' || position === 'quotedName');
}

/** Each placeholder gets its default, or a value that suits where it stands. */
function sampleHoles({ layout, holes }: LaidOut, sample: Datum, attempt: number, catalog: Catalog): LaidOut {
  const mentioned = new Set(layout.identifiers.map(({ text }) => text.toLowerCase()));
  const tables = catalog.all();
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
