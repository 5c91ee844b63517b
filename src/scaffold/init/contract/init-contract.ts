import fs from 'node:fs';
import path from 'node:path';
import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import { type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import type { TableSettings } from '../../../data/model/table.js';
import { CONFIGURATION_FILE, shownPath } from '../../../data/sources/places.js';
import type { Contract } from '../../../protocols/openapi/contract.js';
import { locateContract } from '../../../protocols/openapi/contract-options.js';
import { nameOf, type Operation } from '../../../protocols/openapi/operation.js';
import { readContractFiles } from '../../../protocols/openapi/reading/contract-files.js';
import { objectIn, textIn } from '../../../protocols/openapi/reading/loose-json.js';
import { mappingText } from '../../writer/mapping-text.js';
import { createFile, type Folder } from '../folder.js';
import type { Report } from '../write-files.js';
import { findResources } from './find-resources.js';
import { openStores } from './open-stores.js';
import type { Endpoint } from './resource.js';
import { type Surroundings, stubsOf } from './stubs.js';
import type { Store } from './tables.js';
import { tryThese } from './try-these.js';

export interface ContractInit {
  /** As the user named it. */
  readonly contractFile: string;
  readonly rows: number;
  readonly isYaml: boolean;
  readonly folder: Folder;
  /** Undefined if the folder has none. */
  readonly configuration: JsonObject | undefined;
  readonly report: Report;
  /** Brings a data file from the root into the data folder. */
  copyIn(file: string): void;
}

const NEUTRAL: JsonObject = {
  structure: '${WireMockCsv}',
  noLines: {},
  includeNulls: false,
  resultType: 'list',
  mask: [],
};

async function readOrThrow(file: string, { folder, report }: ContractInit): Promise<Contract> {
  const { contract, problems } = await readContractFiles(file, folder.rootDir);
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (!contract || errors.length > 0) throw new MockError(errors.map(({ message }) => message).join('\n'));
  report.notes.push(...problems.map(({ message }) => message));
  return contract;
}

/** Gives the endpoints that have mappings, and whether this run wrote them. */
async function writeMappings(
  store: Store,
  around: Surroundings,
  { folder: { rootDir }, isYaml, report }: ContractInit,
): Promise<{ served: Endpoint[]; isWritten: boolean }> {
  const stem = `mappings/${store.resource.name}`;
  const existing = ['json', 'yaml', 'yml']
    .map((kind) => `${stem}.${kind}`)
    .find((one) => fs.existsSync(path.join(rootDir, one)));
  if (existing) {
    report.done.push(`Kept ${existing}, which exists. Delete it to have it written again.`);
    return { served: store.resource.endpoints, isWritten: false };
  }
  const mappings: JsonObject[] = [];
  const served = store.resource.endpoints.filter((endpoint) => {
    const name = nameOf(endpoint.operation);
    try {
      const { stubs, query } = stubsOf(store, endpoint, around);
      mappings.push(...stubs);
      const fixed = query.constants.map((field) => `has no column for "${field}", and gives every row the same`);
      report.notes.push(...[...query.notes, ...fixed].map((note) => `${name} ${note}.`));
      return true;
    } catch (error) {
      if (!(error instanceof MockError)) throw error;
      report.notes.push(`${name} gets no mapping: ${messageOf(error)}`);
      return false;
    }
  });
  if (served.length === 0) return { served, isWritten: false };
  const file = `${stem}.${isYaml ? 'yaml' : 'json'}`;
  createFile(rootDir, path.join(rootDir, file), await mappingText(mappings, isYaml));
  report.done.push(`Wrote ${file}: ${served.map(({ operation }) => nameOf(operation)).join(', ')}.`);
  return { served, isWritten: true };
}

/** Gives the flags that the server then needs. */
function writeConfiguration(file: string, tables: Record<string, TableSettings>, init: ContractInit): string[] {
  const { folder, configuration, report, contractFile } = init;
  const { rootDir } = folder;
  const openapi = { file: shownPath(rootDir, file), validation: 'soft' };
  if (!configuration) {
    createFile(rootDir, path.join(rootDir, CONFIGURATION_FILE), `${stringifyJson({ openapi, tables }, '  ')}\n`);
    report.done.push(`Wrote ${CONFIGURATION_FILE}: the contract, and the new tables' keys and types.`);
    return [];
  }
  const isNamed = path.resolve(rootDir, textIn(objectIn(configuration.openapi).file) ?? '') === file;
  const unset = Object.entries(tables).filter(([name]) => !Object.hasOwn(folder.settings, name));
  const lacking = { ...(!isNamed && { openapi }), ...(unset.length > 0 && { tables: Object.fromEntries(unset) }) };
  const advice = Object.keys(lacking).length > 0 ? ` Add to it: ${stringifyJson(lacking).slice(1, -1)}` : '';
  report.done.push(`Kept ${CONFIGURATION_FILE}, which exists.${advice}`);
  return isNamed ? [] : ['--openapi', contractFile];
}

/** Writes tables and mappings for a contract's resources. Gives the flags to start with, and requests to try. */
export async function initFromContract(init: ContractInit): Promise<{ flags: string[]; examples: string[] }> {
  const { folder, configuration, report } = init;
  const file = locateContract(init.contractFile, folder.rootDir);
  const contract = await readOrThrow(file, init);
  const { stores, settings, rowsOf } = await openStores(contract.schemas, findResources(contract), {
    ...init,
    hasConfiguration: configuration !== undefined,
    file,
  });
  const neutral = Object.fromEntries(Object.entries(NEUTRAL).filter(([key]) => configuration?.[key] != null));
  const around = { operations: contract.operations, stores, neutral };
  const stubbed = new Set<Operation>();
  let examples: string[] = [];
  for (const store of stores.values()) {
    const { served, isWritten } = await writeMappings(store, around, init);
    for (const { operation } of served) stubbed.add(operation);
    if (isWritten && examples.length === 0) examples = tryThese(store, served, rowsOf(store.resource)[0]);
  }
  const flags = writeConfiguration(file, settings, init);
  const left = contract.operations.filter((operation) => !stubbed.has(operation)).map((one) => `  ${nameOf(one)}`);
  if (left.length > 0)
    report.notes.push("These are answered from the contract's examples, and remember nothing:", ...left);
  return { flags, examples };
}
