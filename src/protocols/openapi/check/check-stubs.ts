import type { CapabilityContext } from '../../../answering/capabilities.js';
import { nearest } from '../../../base/errors/nearest.js';
import type { Problem } from '../../../base/errors/problem.js';
import { definedHeaders, replaceHeaders } from '../../../base/http/header-list.js';
import { endpointOf } from '../../../stubs/mapping.js';
import type { Stub } from '../../../stubs/stub.js';
import type { Contract } from '../contract.js';
import type { Mode } from '../contract-options.js';
import { isJsonType } from '../media-types.js';
import { nameOf, type Operation, responseFor } from '../operation.js';
import { type CsvAnswerKind, csvAnswerKinds } from '../shapes/csv-answers.js';
import { plainCellSchema } from '../shapes/json-schemas.js';
import { isExcused } from '../stubs/excused.js';
import { fixedMisfits, misfitsOfAll } from '../stubs/fixed-misfits.js';
import { operationsOf } from '../stubs/operations-of.js';
import { checkAnswer, describingMedia } from '../validation/response.js';
import { shapeMisfits } from './shape-misfits.js';

function csvMisfits(
  contract: Contract,
  stub: Stub,
  operations: readonly Operation[],
  { settings }: CapabilityContext,
): Problem[] {
  const inspection = stub.csv?.inspect();
  if (!inspection || inspection.errors.length > 0) return [];
  const { schemas } = contract;
  const ofRows = Object.keys(inspection.plan.fromRow?.headers ?? {}).flatMap((name) => [name, '{{}}']);
  const misfitsOf = ({ status, type = '{{}}', schema, body }: CsvAnswerKind, operation: Operation): string[] => {
    if (status === undefined || isExcused(stub.mapping, status)) return [];
    const headers = replaceHeaders(definedHeaders(stub.mapping.response.headers).flat(), [
      ...ofRows,
      'Content-Type',
      type,
    ]);
    const violations = checkAnswer(schemas, operation, { status, headers, body, isTemplate: true }, settings.limits);
    const response = responseFor(operation.signature(), status);
    const media = response && status !== 204 && isJsonType(type) ? describingMedia(response, type) : undefined;
    return [
      ...violations.map(({ message }) => message),
      ...(schema && media ? shapeMisfits(schemas, schema, media.schema) : []),
    ];
  };
  return csvAnswerKinds(stub.mapping, inspection, plainCellSchema).flatMap((kind) =>
    misfitsOfAll(operations, (operation) => misfitsOf(kind, operation)).map(
      // The configuration gives `noLines` to queries that always have a row, too.
      (misfit): Problem =>
        kind.isForNoRows
          ? { severity: 'warning', message: `noLines: ${misfit}` }
          : { severity: 'error', message: `query: ${misfit}` },
    ),
  );
}

/** Of the successes of a stub with `table`. */
function tableMisfits({ schemas }: Contract, stub: Stub, operations: readonly Operation[]): Problem[] {
  const described = stub.csv?.describe?.({ cell: ({ type }, { name }) => plainCellSchema(type, name) }) ?? [];
  const misfitsOf = (operation: Operation): string[] =>
    described
      .filter(({ path, method }) => path === undefined && method === operation.method)
      .flatMap(({ responses }) =>
        responses.filter(({ status }) => status < 300 && !isExcused(stub.mapping, status)).slice(0, 1),
      )
      .flatMap(({ status, type, schema }) => {
        const response = responseFor(operation.signature(), status);
        if (!response) return `${operation.method} answers ${status}, which the contract does not have.`;
        const media = type === undefined ? undefined : describingMedia(response, type);
        return schema && media ? shapeMisfits(schemas, schema, media.schema) : [];
      });
  // Its operations differ from each other, so each is judged on its own.
  const misfits = new Set(operations.flatMap(misfitsOf));
  return Array.from(misfits, (misfit): Problem => ({ severity: 'error', message: `table: ${misfit}` }));
}

/** What `csvmock check` says of the stubs in files. */
export function checkAgainstContract(
  contract: Contract,
  mode: Mode,
  context: CapabilityContext,
): { problems: Problem[]; summary: string[] } {
  const { operations, shownAs } = contract;
  const stubbed = new Set<Operation>();
  const problems = context.folder.mappings.stubs.flatMap((stub): Problem[] => {
    const own = operationsOf(contract, stub);
    if (!own) return [];
    for (const operation of own) stubbed.add(operation);
    const at = ({ severity, message }: Problem): Problem => ({
      severity: mode === 'none' ? 'warning' : severity,
      message: `${stub.origin}: ${message}`,
      stubId: stub.id,
    });
    if (own.length === 0) {
      const endpoint = endpointOf(stub.mapping.request);
      const near = nearest(endpoint, operations.map(nameOf));
      const hint = near === undefined ? '' : ` The nearest is ${near}.`;
      return [at({ severity: 'warning', message: `${endpoint} is no operation of ${shownAs}.${hint}` })];
    }
    // One that could not be compiled has its own error.
    if (stub.problems.some(({ severity }) => severity === 'error')) return [];
    const fixed = fixedMisfits(contract, stub, context).map((message): Problem => ({ severity: 'error', message }));
    return [...fixed, ...csvMisfits(contract, stub, own, context), ...tableMisfits(contract, stub, own)].map(at);
  });
  const count = `${stubbed.size} of ${operations.length} operation${operations.length === 1 ? '' : 's'}`;
  const rest = stubbed.size < operations.length ? ' The contract answers the rest.' : '';
  return { problems, summary: [`${shownAs}: ${count} ${stubbed.size === 1 ? 'has a stub' : 'have stubs'}.${rest}`] };
}
