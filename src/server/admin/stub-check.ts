import { isDeepStrictEqual } from 'node:util';
import { distinctProblems, type Problem } from '../../base/errors/problem.js';
import { isJsonObject } from '../../base/formats/json/json.js';
import type { Node, RowsNode } from '../../data/transformer/plan.js';
import { labelOf } from '../../data/transformer/row-shape.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import type { Folder } from '../../stubs/files/folder.js';
import { fallsThrough } from '../../stubs/files/twin-stubs.js';
import { endpointOf, URL_KEYS } from '../../stubs/mapping.js';
import { missingBodyFile } from '../../stubs/mapping-faults.js';
import { isRecordingProxy } from '../../stubs/recording-proxy.js';
import { rank, type Stub } from '../../stubs/stub.js';

const priorityOf = (stub: Stub): number => rank(stub, 0).priority;

function coversUrl({ pattern: { url: wide } }: Stub, { pattern: { url: narrow } }: Stub): boolean {
  if (!wide.written || !narrow.written) return !wide.written;
  const shape = ({ written, template }: typeof wide): string | undefined =>
    template ? written?.text.replace(/\{[^{}]*\}/g, '{}') : written?.text;
  const isOnPath = wide.written.form.startsWith('urlPath');
  if (!isOnPath && narrow.written.form.startsWith('urlPath')) return false;
  if (narrow.key.kind === 'prefix') return shape(wide) === shape(narrow) && wide.written.form === narrow.written.form;
  return wide.test(isOnPath ? narrow.key.text.replace(/\?.*/s, '') : narrow.key.text);
}

/** Whether `wide` takes every request that `narrow` does, as far as their patterns show at a glance. */
function covers(wide: Stub, narrow: Stub): boolean {
  const { method = 'ANY', ...conditions } = wide.mapping.request;
  const others = new Map(Object.entries(narrow.mapping.request));
  const isShared = ([key, wanted]: [string, unknown]): boolean => {
    const other: unknown = others.get(key);
    if ((URL_KEYS as readonly string[]).includes(key)) return true;
    if (!isJsonObject(wanted)) return isDeepStrictEqual(wanted, other);
    return Object.entries(wanted).every(([name, one]) => isJsonObject(other) && isDeepStrictEqual(one, other[name]));
  };
  const { scenarioName, requiredScenarioState: state } = wide.mapping;
  return (
    (method === 'ANY' || method === narrow.mapping.request.method) &&
    (state === undefined ||
      (state === narrow.mapping.requiredScenarioState && scenarioName === narrow.mapping.scenarioName)) &&
    Object.entries(conditions).every(isShared) &&
    coversUrl(wide, narrow)
  );
}

/** A stub with a lower priority is meant to be overridden, so that is not reported. */
function rivalries(stub: Stub, all: readonly Stub[], folder: Folder): string[] {
  const position = all.findIndex(({ id }) => id === stub.id);
  const takesAll = (wide: Stub, narrow: Stub): boolean =>
    covers(wide, narrow) && !fallsThrough(wide, folder.data.configuration);
  const fix = 'Change the method or the path, or edit that stub instead.';
  return all.flatMap((other, at) => {
    if (at === position || isRecordingProxy(other)) return [];
    const lead = priorityOf(stub) - priorityOf(other);
    const { name, request } = other.mapping;
    const named = `the stub ${endpointOf(request)}${name ? ` ("${name}")` : ''}`;
    if (lead > 0 || (lead === 0 && at < position))
      return takesAll(other, stub)
        ? `request: this stub never answers, because ${named} takes its requests. ${fix}`
        : [];
    return lead === 0 && takesAll(stub, other) ? `request: this takes all the requests of ${named}. ${fix}` : [];
  });
}

function rowsNodes(node: Node): RowsNode[] {
  if (node.kind !== 'rows') return [...node.branches.values(), node.otherwise].flatMap(rowsNodes);
  return [node, ...node.subqueries.flatMap(({ nodes }) => nodes.flatMap((scoped) => rowsNodes(scoped.node)))];
}

/** Two columns with one name give a 500 for any row that has a value in both. */
function repeatedLabels({ csv }: Stub): string[] {
  const inspection = csv?.inspect();
  if (!inspection) return [];
  return rowsNodes(inspection.plan.root.node).flatMap(({ query, aliases, mask, taken, resultType }) => {
    if (!query || resultType === 'value' || resultType === 'array') return [];
    const labels = (inspection.statements.get(query)?.columns ?? []).map((column) => labelOf(column, aliases));
    return labels
      .filter((label, at) => labels.indexOf(label) < at && !mask.includes(label) && !taken.includes(label))
      .map((label) => `${query.place}: two columns are named "${label}". Rename one with AS or "aliases".`);
  });
}

/** What would keep a stub from answering as its author means, whether or not it is in the sandbox yet. */
export function checkStub(stub: Stub, sandbox: Sandbox, folder: Folder): Problem[] {
  const own = [...rivalries(stub, sandbox.stubs.all(), folder).slice(0, 3), ...repeatedLabels(stub)];
  const problems = [
    ...folder.problemsOf(stub),
    ...missingBodyFile(stub, folder.files),
    ...own.map((message): Problem => ({ severity: 'warning', message })),
  ];
  return distinctProblems(problems.map((one) => ({ ...one, message: one.message.replace(`${stub.origin}: `, '') })));
}
