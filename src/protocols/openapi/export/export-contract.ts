import path from 'node:path';
import type { JsonObject } from '../../../base/formats/json/json.js';
import type { Settings } from '../../../base/settings/options.js';
import type { DescribedOperation } from '../../../data/rows/description.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Folder } from '../../../stubs/files/folder.js';
import { endpointOf } from '../../../stubs/mapping.js';
import type { Stub } from '../../../stubs/stub.js';
import { VARIABLE } from '../router.js';
import { trialPaths } from '../stubs/operations-of.js';
import { cellSchemas } from './cell-schemas.js';
import { csvInputs } from './csv-inputs.js';
import { type Described, describeOperation } from './describe-operation.js';
import { pathOf } from './paths.js';
import { stubRequest } from './stub-request.js';
import { stubResponses } from './stub-responses.js';
import { describedAt, tableOperations } from './table-stubs.js';

export interface Export {
  readonly document: JsonObject;
  /** The stubs that no path describes, each with its reason. */
  readonly omissions: readonly string[];
}

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'TRACE'];
const FOR_ANY_METHOD = METHODS.slice(0, 5);

const shapeOf = (template: string): string => template.replace(VARIABLE, '{}');
const takes = ({ mapping: { request } }: Stub, method: string): boolean =>
  [method, 'ANY'].includes(request.method ?? 'ANY');

/** It answers every request for its path, so no stub behind it gets one. */
function isUnconditional({ mapping, csv }: Stub): boolean {
  const { request, requiredScenarioState } = mapping;
  const isPlain = Object.keys(request).every((key) => ['method', 'urlPath', 'urlPathTemplate'].includes(key));
  return isPlain && requiredScenarioState === undefined && !csv?.inspect()?.plan.noLines.fallThrough;
}

function operationId(method: string, template: string, taken: Set<string>): string {
  const words = template.replace(VARIABLE, ' by $1 ').match(/[\p{L}\p{N}]+/gu) ?? [];
  const id = method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
  let free = id;
  for (let number = 2; taken.has(free); number++) free = `${id}${number}`;
  taken.add(free);
  return free;
}

/** OpenAPI 3.1 for a sandbox's stubs. It admits every answer that they can give. */
export async function exportContract(folder: Folder, sandbox: Sandbox, settings: Settings): Promise<Export> {
  const omissions: string[] = [];
  const omit = (stub: Stub, reason: string): void =>
    void omissions.push(`${stub.origin}: ${endpointOf(stub.mapping.request)} is left out: ${reason}.`);
  await folder.loadProtocols(sandbox.stubs.all());
  const sound = sandbox.stubs.all().filter((stub) => {
    const isBroken = folder.problemsOf(stub).some(({ severity }) => severity === 'error');
    if (isBroken) omit(stub, 'it has an error');
    return !isBroken;
  });
  const inspections = new Map(sound.map((stub) => [stub, stub.csv?.inspect()]));
  const statements = [...inspections.values()].flatMap((one) => [...(one?.statements.values() ?? [])]);
  const timed = statements.filter(({ writes, shown }) => writes && /\bnow\b|\bcurrent_(?:time|date)/i.test(shown));
  const cellSchema = await cellSchemas(
    folder.data,
    sandbox.rows,
    (table) =>
      timed.some(({ shown }) => shown.toLowerCase().includes(table.toLowerCase())) ||
      [...(folder.data.model.table(table)?.rules.values() ?? [])].some(({ defaultSql }) => defaultSql !== undefined),
  );
  const schemas = new Map<string, JsonObject>();
  const ofTables = new Map<Stub, readonly DescribedOperation[]>();
  const stubs = sound.filter((stub) => {
    if (!stub.csv?.describe) return true;
    const operations = tableOperations(stub, cellSchema, schemas);
    if (operations) ofTables.set(stub, operations);
    else omit(stub, 'its protocol describes itself');
    return operations !== undefined;
  });
  const operationAt = (stub: Stub, template: string, method: string): DescribedOperation | undefined =>
    ofTables.get(stub)?.find((one) => one.method === method && shapeOf(one.path ?? template) === shapeOf(template));
  const serves = (stub: Stub, template: string, method: string): boolean =>
    takes(stub, method) && (!ofTables.has(stub) || operationAt(stub, template, method) !== undefined);
  const tables = folder.data.tables(sandbox.rows);
  const known = new Map<Stub, Described>();
  const describe = (stub: Stub, template: string, method: string): Described => {
    if (ofTables.has(stub)) return describedAt(stub, template, operationAt(stub, template, method));
    const inspection = inspections.get(stub);
    const described = known.get(stub) ?? {
      request: stubRequest(stub, inspection && csvInputs(inspection, tables, cellSchema)),
      responses: stubResponses(stub, inspection, cellSchema, folder.files, settings),
    };
    known.set(stub, described);
    return described;
  };

  const byShape = new Map<string, { template: string; own: Stub[] }>();
  const templatesOf = (stub: Stub): (string | undefined)[] => [
    ...new Set(ofTables.get(stub)?.map((one) => one.path ?? pathOf(stub)) ?? [pathOf(stub)]),
  ];
  for (const [stub, template] of stubs.flatMap((one) => templatesOf(one).map((each) => [one, each] as const))) {
    if (template === undefined) omit(stub, 'its URL is not one path');
    else if (!METHODS.some((method) => takes(stub, method))) omit(stub, 'OpenAPI has no such method');
    else if (byShape.has(shapeOf(template))) byShape.get(shapeOf(template))?.own.push(stub);
    else byShape.set(shapeOf(template), { template, own: [stub] });
  }
  const order = new Map(stubs.map((stub, at) => [stub, at]));
  const broad = stubs.filter(({ pattern }) => pattern.url.key.kind === 'prefix');
  const ids = new Set<string>();
  const entries = [...byShape.values()].sort((one, other) => (one.template < other.template ? -1 : 1));
  const paths = entries.map(({ template, own: onPath }) => {
    const trials = trialPaths(template);
    const overlapping = broad.filter(
      (stub) => !onPath.includes(stub) && trials.some((one) => stub.pattern.url.test(one)),
    );
    const methods = METHODS.filter((method) =>
      onPath.some(
        (stub) =>
          (stub.mapping.request.method === method || FOR_ANY_METHOD.includes(method)) && serves(stub, template, method),
      ),
    );
    const operations = methods.map((method) => {
      const all = [...onPath, ...overlapping].filter((stub) => serves(stub, template, method));
      all.sort((one, other) => (order.get(one) ?? 0) - (order.get(other) ?? 0));
      const last = all.findIndex((stub) => onPath.includes(stub) && isUnconditional(stub));
      const reached = last < 0 ? all : all.slice(0, last + 1);
      const [own, others] = [
        reached.filter((stub) => onPath.includes(stub)),
        reached.filter((stub) => !onPath.includes(stub)),
      ];
      const described = (stub: Stub): Described => describe(stub, template, method);
      const summary = own.findLast(({ mapping }) => mapping.name)?.mapping.name;
      const head = { operationId: operationId(method, template, ids), ...(summary ? { summary } : {}) };
      return [
        method.toLowerCase(),
        { ...head, ...describeOperation(method, template, own.map(described), others.map(described)) },
      ];
    });
    return [template, Object.fromEntries(operations)];
  });
  const info = { title: path.basename(settings.rootDir) || 'csvmock', version: '1.0.0' };
  const components = schemas.size > 0 && { components: { schemas: Object.fromEntries(schemas) } };
  return { document: { openapi: '3.1.0', info, paths: Object.fromEntries(paths), ...components }, omissions };
}
