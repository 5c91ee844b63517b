import path from 'node:path';
import { MockError } from '../../../base/errors/mock-error.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { buildModel, type NamedSchema } from '../../../data/model/build-model.js';
import { keyOf } from '../../../data/model/guesses.js';
import type { ReferenceSetting, TableSettings } from '../../../data/model/table.js';
import { shownPath } from '../../../data/sources/places.js';
import type { Contract } from '../../../protocols/openapi/contract.js';
import { locateContract } from '../../../protocols/openapi/contract-options.js';
import { nameOf, type Operation } from '../../../protocols/openapi/operation.js';
import { readContractFiles } from '../../../protocols/openapi/reading/contract-files.js';
import { objectIn, textIn } from '../../../protocols/openapi/reading/loose-json.js';
import type { MappingFile, Route, TableDescription } from '../../description.js';
import type { Folder } from '../../folder.js';
import { withRelationNames } from '../../relation-names.js';
import { counted, type SampleRequest } from '../../summary.js';
import { existingMappings } from '../../writer/write-folder.js';
import type { Plan } from '../plan.js';
import { defaultRules } from './assignments.js';
import { findResources, pointersOf } from './find-resources.js';
import { type OpenStore, openStores } from './open-stores.js';
import { routeOf } from './routes.js';
import { sampleRequests } from './sample-requests.js';
import { columnOf, type Store } from './tables.js';

export interface ContractOptions {
  /** As the user named it. */
  readonly contractFile: string;
  readonly rows: number;
  readonly isStrict: boolean;
}

/** Tables and routes for a contract's resources. */
export async function describeContract(
  folder: Folder,
  { contractFile, rows, isStrict }: ContractOptions,
): Promise<Plan> {
  const { rootDir, configuration } = folder;
  const file = locateContract(contractFile, rootDir);
  const { contract, problems } = await readContractFiles(file, rootDir);
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (!contract || errors.length > 0) throw new MockError(errors.map(({ message }) => message).join('\n'));
  const notes = problems.map(({ message }) => message);

  const stores = await openStores(folder, contract.schemas, findResources(contract), { rows, file, notes });
  const settings = settingsOf(stores, isStrict);
  const tables = stores.map(
    ({ description: table }): TableDescription => ({ ...table, settings: settings[table.name] }),
  );
  const served = new Set<Operation>();
  const mappings: MappingFile[] = [];
  let requests: SampleRequest[] = [];
  for (const store of stores) {
    const { name, endpoints } = store.resource;
    const isKept = existingMappings(folder, name) !== undefined;
    const routes = routesOf(folder, contract, store, isKept ? [] : notes);
    if (routes.size > 0) mappings.push({ name, routes: [...routes.values()] });
    for (const operation of routes.keys()) served.add(operation);
    const working = endpoints.filter(({ operation }) => routes.has(operation));
    if (!isKept && requests.length === 0) requests = sampleRequests(store, working, store.firstRow);
  }
  const left = contract.operations.filter((operation) => !served.has(operation)).map((one) => `  ${nameOf(one)}`);
  if (left.length > 0) notes.push("These are answered from the contract's examples, and remember nothing:", ...left);
  const isNamed = !configuration || path.resolve(rootDir, textIn(objectIn(configuration.openapi).file) ?? '') === file;
  const share = `${served.size} of ${counted(contract.operations.length, 'operation')}`;
  return {
    description: {
      tables,
      mappings,
      configuration: { openapi: { file: shownPath(rootDir, file), validation: 'soft' } },
    },
    found: [`${share} answer from ${counted(stores.length, 'table')}.`],
    notes,
    flags: isNamed ? [] : ['--openapi', contractFile],
    requests,
  };
}

function routesOf(folder: Folder, { operations }: Contract, store: OpenStore, notes: string[]): Map<Operation, Route> {
  const known = store.isNew && store.hasRules && store.key.length > 0 ? store.key : keyOf(store.schema);
  const isKeyKnown = known.length === store.key.length && known.every((column, at) => column === store.key[at]);
  const around = { operations, isKeyKnown, hasStyle: folder.configuration?.style !== undefined };
  const routes = new Map<Operation, Route>();
  for (const endpoint of store.resource.endpoints) {
    const name = nameOf(endpoint.operation);
    try {
      const made = routeOf(store, endpoint, around);
      routes.set(endpoint.operation, made.route);
      notes.push(...made.notes.map((note) => `${name} ${note}.`));
    } catch (error) {
      if (!(error instanceof MockError)) throw error;
      notes.push(`${name} gets no mapping: ${error.message}`);
    }
  }
  return routes;
}

/** Each table's key, references and defaults. */
function settingsOf(stores: readonly OpenStore[], isStrict: boolean): Readonly<Record<string, TableSettings>> {
  const resources = stores.map(({ resource }) => resource);
  const declaredKey = ({ key, isNew }: Store): string[] => (isNew ? key.map(({ name }) => name) : []);
  const schemas = stores.map(
    (store): NamedSchema => (store.isNew ? { ...store.schema, primaryKey: declaredKey(store) } : store.schema),
  );
  const guessed = buildModel(schemas, {});
  const entries = stores.map((store): [string, TableSettings] => {
    const { table, resource, hasRules } = store;
    // What the server would guess is written down too, so that it can be given a name.
    const references = new Map<string, string | ReferenceSetting>(
      guessed.table(table.name)?.references.map(({ columns, parent }) => [columns[0]?.name ?? '', parent.name]),
    );
    for (const [field, parentResource] of pointersOf(store.schemas, resource, resources)) {
      const parent = stores.find((one) => one.resource === parentResource);
      const [column, key] = [columnOf(table, field), parent?.key.at(-1)];
      if (!parent || !column || !key || column.type === 'json' || key.type === 'json') continue;
      const [modelKey, further] = guessed.table(parent.table.name)?.key ?? [];
      const details = {
        ...((further || modelKey !== key) && { column: key.name }),
        ...(isStrict && !further && { onDelete: 'restrict' as const }),
      };
      references.set(
        column.name,
        Object.keys(details).length > 0 ? { table: parent.table.name, ...details } : parent.table.name,
      );
    }
    const [primaryKey, rules]: [string[], Record<string, JsonObject>] = [
      declaredKey(store),
      hasRules ? defaultRules(store) : {},
    ];
    const own = {
      ...(primaryKey.length > 0 && { primaryKey: primaryKey.length === 1 ? primaryKey.join() : primaryKey }),
      ...(references.size > 0 && { references: Object.fromEntries(references) }),
      ...(Object.keys(rules).length > 0 && { rules }),
    };
    return [table.name, own];
  });
  return withRelationNames(schemas, Object.fromEntries(entries));
}
