import { errorAt } from '../problems/mock-error.js';
import type { Statement } from '../sql/compile.js';
import { ONE_EMPTY_ROW, type Row } from '../sql/session.js';
import { withCustomParameters } from './custom-parameters.js';
import type { CsvAnswer } from './exchange.js';
import { readFromRow, requireLabels } from './from-row.js';
import type { ConditionNode, Node, Plan, RowsNode, Step, Subquery } from './plan.js';
import { type Json, type RowShape, shapeRows } from './row-shape.js';
import type { Run } from './run.js';
import type { Scope } from './scope.js';

interface Selection {
  readonly node: RowsNode;
  readonly scope: Scope;
  readonly rows: readonly Row[];
  readonly shape: RowShape;
}

const NO_RESULTS: readonly Json[] = [];

/** Runs the plan as one transaction. It never throws: a fault is an answer that names `origin`. */
export function answer(plan: Plan, run: Run, origin: string): CsvAnswer {
  try {
    const result = evaluate(plan, run);
    run.session.end(result.kind === 'body');
    return result;
  } catch (error) {
    run.session.end(false);
    const { status, message } = errorAt(origin, error);
    return { kind: 'error', status, message, trace: run.log };
  }
}

function evaluate({ root, structure, noLines, fromRow }: Plan, run: Run): CsvAnswer {
  const selection = select(root, undefined, run);
  const { shape, rows } = selection;
  const [first] = rows;
  if (fromRow && root.node.kind === 'rows') requireLabels(fromRow, [...shape.labels.keys()]);
  if (!first && noLines.fallThrough) return { kind: 'fallThrough', trace: run.log };
  const replacement = first ? undefined : noLines.response;
  const fromFirst = first && fromRow && readFromRow(fromRow, shape.labels, first);
  const data = replacement ? undefined : (write(selection, run) ?? 'null');
  return {
    kind: 'body',
    status: first ? fromFirst?.status : noLines.status,
    statusMessage: first ? undefined : noLines.statusMessage,
    delayMs: fromFirst?.delayMs,
    headers: fromFirst?.headers,
    body: replacement ? replacement.body : structure(data ?? 'null'),
    contentType: replacement?.isJson === false ? 'text/plain; charset=utf-8' : 'application/json',
    data,
    trace: run.log,
  };
}

function select({ customParameters, node: start }: Step, outer: Scope, run: Run): Selection {
  const scope = customParameters.length > 0 ? withCustomParameters(customParameters, outer, run) : outer;
  let node = start;
  while (node.kind === 'condition') node = chooseBranch(node, scope, run);
  if (!node.query) return { node, scope, rows: ONE_EMPTY_ROW, shape: shapeOf(node, undefined) };
  const { statement, rows } = run.execute(
    node.query,
    scope,
    node.resultType === 'object' || node.resultType === 'value',
  );
  return { node, scope, rows, shape: shapeOf(node, statement) };
}

export function shapeOf(node: RowsNode, statement: Statement | undefined): RowShape {
  let shape = node.shapes.get(statement ?? node);
  if (!shape) {
    shape = shapeRows(node, statement?.columns ?? []);
    node.shapes.set(statement ?? node, shape);
  }
  return shape;
}

function chooseBranch({ query, branches, otherwise }: ConditionNode, scope: Scope, run: Run): Node {
  const { statement, rows } = run.execute(query, scope, true);
  const [column] = statement.columns;
  const cell = rows[0]?.[0] ?? null;
  const key = rows.length === 0 ? 'undefined' : cell === null || !column ? 'null' : column.datum(cell).text;
  const truth = column?.untyped && (cell === 1n || cell === 0n) ? String(cell === 1n) : key;
  return branches.get(key) ?? branches.get(truth) ?? otherwise;
}

function write(selection: Selection, run: Run): Json {
  const { node, rows, shape } = selection;
  const [first] = rows;
  switch (node.resultType) {
    case 'value':
      return first && shape.firstCell(first);
    case 'array':
      return rows === ONE_EMPTY_ROW ? '[]' : `[${rows.map((row) => shape.firstCell(row) ?? 'null').join(',')}]`;
    case 'object':
      return first ? `{${membersOf(selection, first, run)}}` : '{}';
    case 'list': {
      let list = '';
      for (const row of rows) {
        const members = membersOf(selection, row, run);
        if (members !== '') list += (list === '' ? '[{' : '},{') + members;
      }
      return list === '' ? '[]' : `${list}}]`;
    }
  }
}

function membersOf({ node, scope, shape }: Selection, row: Row, run: Run): string {
  let results = NO_RESULTS;
  if (node.subqueries.length > 0) {
    const inner = { outer: scope, labels: shape.labels, row };
    results = node.subqueries.map((subquery) => writeSubquery(subquery, inner, run));
  }
  try {
    return shape.members(row, results);
  } catch (error) {
    throw run.at(node.place, error);
  }
}

function writeSubquery({ steps, isArray }: Subquery, scope: Scope, run: Run): Json {
  const [only] = steps;
  if (only && !isArray) return write(select(only, scope, run), run);
  return `[${steps.flatMap((step) => write(select(step, scope, run), run) ?? []).join(',')}]`;
}
