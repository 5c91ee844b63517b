import { errorAt } from '../../base/errors/mock-error.js';
import { ONE_EMPTY_ROW, type Row } from '../sql/session.js';
import { withCustomParameters } from './custom-parameters.js';
import type { Structure } from './envelope.js';
import type { CsvAnswer, StreamedRows } from './exchange.js';
import { readFromRow, requireLabels } from './from-row.js';
import { requestInputs } from './inspect.js';
import type { StreamKeys } from './keys.js';
import type { ConditionNode, Node, Plan, RowsNode, ScopedNode, Subquery } from './plan.js';
import { planWrites } from './planning.js';
import { type Json, type RowShape, shapeOf } from './row-shape.js';
import type { Run } from './run.js';
import type { Scope } from './scope.js';
import { readStreamFields, requireStreamLabels } from './stream-rows.js';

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
    if (plan.filters.length > 0) run.inputs = requestInputs(plan, run.session);
    const result = evaluate(plan, run, origin);
    run.session.end(result.kind === 'body');
    return result;
  } catch (error) {
    run.session.end(false);
    const { status, message } = errorAt(origin, error);
    return { kind: 'error', status, message, trace: run.log };
  }
}

function evaluate(
  { root, structure, noLines, fromRow, stream, rollbackOnError }: Plan,
  run: Run,
  origin: string,
): CsvAnswer {
  const selection = select(root, undefined, run);
  const { shape, rows } = selection;
  const [first] = rows;
  if (fromRow && root.node.kind === 'rows') requireLabels(fromRow, [...shape.labels.keys()]);
  if (stream && root.node.kind === 'rows') requireStreamLabels(stream, [...shape.labels.keys()]);
  if (!first && noLines.fallThrough) return { kind: 'fallThrough', trace: run.log };
  const replacement = first ? undefined : noLines.response;
  const fromFirst = first && fromRow && readFromRow(fromRow, shape.labels, first);
  const data = replacement || stream ? undefined : (write(selection, run) ?? 'null');
  return {
    kind: 'body',
    status: first ? fromFirst?.status : noLines.status,
    statusMessage: first ? undefined : noLines.statusMessage,
    delayMs: fromFirst?.delayMs,
    headers: fromFirst?.headers,
    body: replacement ? replacement.body : structure(data ?? 'null'),
    contentType: replacement?.isJson === false ? 'text/plain; charset=utf-8' : 'application/json',
    data,
    rollbackOnError,
    hasRows: first !== undefined,
    stream: stream && !replacement ? writeEach(stream, structure, selection, run) : undefined,
    // A status that the rows give says that this request failed. The stub's own is meant for every request.
    planned:
      (fromFirst?.status ?? 200) < 400
        ? run.deferred?.flatMap(({ queries, scope }) => planWrites(queries, scope, run, origin))
        : undefined,
    trace: run.log,
  };
}

function writeEach(keys: StreamKeys, structure: Structure, selection: Selection, run: Run): StreamedRows {
  const { node, shape } = selection;
  const isCell = node.resultType === 'array' || node.resultType === 'value';
  const isPlain = isCell && structure('null') === 'null';
  const hasNoFields = selection.rows === ONE_EMPTY_ROW && node.subqueries.length === 0;
  const rows = (hasNoFields ? [] : selection.rows).map((row) => {
    const data = isCell ? (shape.firstCell(row) ?? 'null') : `{${membersOf(selection, row, run)}}`;
    return { data, body: isPlain ? plainText(data) : structure(data), ...readStreamFields(keys, shape.labels, row) };
  });
  return { format: keys.format ?? 'sse', isPlain, rows };
}

function plainText(json: string): string {
  if (json === 'null') return '';
  return json.startsWith('"') ? (JSON.parse(json) as string) : json;
}

function select(scoped: ScopedNode, outer: Scope, run: Run): Selection {
  const selection = selectRows(scoped, outer, run);
  const { node, scope, shape, rows } = selection;
  const row = node.later.length > 0 ? rows[0] : undefined;
  if (row) {
    run.deferred ??= [];
    run.deferred.push({ queries: node.later, scope: { outer: scope, labels: shape.labels, row } });
  }
  return selection;
}

function selectRows({ customParameters, node: start }: ScopedNode, outer: Scope, run: Run): Selection {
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

function chooseBranch({ query, branches, otherwise }: ConditionNode, scope: Scope, run: Run): Node {
  const { statement, rows } = run.execute(query, scope, true);
  const [column] = statement.columns;
  const cell = rows[0]?.[0] ?? null;
  const key = rows.length === 0 ? 'undefined' : cell === null || !column ? 'null' : column.datum(cell).text;
  if (!column?.untyped || (cell !== 1n && cell !== 0n)) return branches.get(key) ?? otherwise;
  return branches.get(key) ?? branches.get(String(cell === 1n)) ?? branches.get(String(cell)) ?? otherwise;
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

export function writeSubquery({ nodes, isArray }: Subquery, scope: Scope, run: Run): Json {
  const [only] = nodes;
  if (only && !isArray) return write(select(only, scope, run), run);
  return `[${nodes.flatMap((scoped) => write(select(scoped, scope, run), run) ?? []).join(',')}]`;
}
