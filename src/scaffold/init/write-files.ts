import fs from 'node:fs';
import path from 'node:path';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { CONFIGURATION_FILE } from '../../data/sources/places.js';
import { mappingText } from '../writer/mapping-text.js';
import { createFile } from './folder.js';
import { mappingsOf } from './mappings.js';
import { linksOf, type Resource } from './resources.js';

/** What was done, and what the user should know, as lines to print. */
export interface Report {
  readonly done: string[];
  readonly notes: string[];
}

interface Output {
  readonly rootDir: string;
  readonly hasConfiguration: boolean;
  readonly isYaml: boolean;
  readonly report: Report;
}

/** A sheet or a JSON key can have a name that would leave the folder, be hidden or be refused by Windows. */
const UNFIT_FOR_FILE = /^[.~]|[\\/:*?"<>|\p{Cc}]|^.{100}/u;

/** Writes the mappings of `chosen`, and a configuration if there is none. Gives those whose file was not there yet. */
export async function writeFiles(
  chosen: readonly Resource[],
  all: readonly Resource[],
  output: Output,
): Promise<Resource[]> {
  const mappingsDir = path.join(output.rootDir, 'mappings');
  const hadMappings = fs.existsSync(mappingsDir) && fs.readdirSync(mappingsDir).length > 0;
  const written: Resource[] = [];
  for (const resource of chosen) if (await writeMappings(resource, all, output)) written.push(resource);
  if (written.length > 0) writeConfiguration(written, hadMappings, output);
  return written;
}

async function writeMappings(resource: Resource, all: readonly Resource[], output: Output): Promise<boolean> {
  const { rootDir, hasConfiguration, isYaml, report } = output;
  const { table, key } = resource;
  const stem = `mappings/${UNFIT_FOR_FILE.test(table.name) ? resource.path.slice(1, 100) : table.name}`;
  const file = `${stem}.${isYaml ? 'yaml' : 'json'}`;
  const existing = ['json', 'yaml', 'yml']
    .map((kind) => `${stem}.${kind}`)
    .find((one) => fs.existsSync(path.join(rootDir, one)));
  const links = linksOf(resource, all);
  const text = await mappingText(mappingsOf(resource, links, !hasConfiguration || table.primaryKey.length > 0), isYaml);
  if (existing || !createFile(rootDir, path.join(rootDir, file), text)) {
    report.done.push(`Kept ${existing ?? file}, which exists. Delete it to have it written again.`);
    return false;
  }
  const paths = [
    resource.path,
    `${resource.path}/{id}`,
    ...links.map(({ parent }) => `${parent.path}/{id}${resource.path}`),
  ];
  const id = key.kind === 'rowNumber' ? "the row's number, since no one column is a key" : `the column "${key.name}"`;
  report.done.push(`Wrote ${file}: ${paths.join(', ')}. A row's id is ${id}.`);
  return true;
}

function writeConfiguration(written: readonly Resource[], hadMappings: boolean, output: Output): void {
  const { rootDir, hasConfiguration, report } = output;
  const keyed = written.filter(({ key, table }) => key.kind !== 'rowNumber' && table.primaryKey.length === 0);
  const tables = Object.fromEntries(keyed.map((resource) => [resource.table.name, keySettings(resource)]));
  const text = `${stringifyJson({ computedBooleans: true, ...(keyed.length > 0 && { tables }) }, '  ')}\n`;
  if (!hasConfiguration && createFile(rootDir, path.join(rootDir, CONFIGURATION_FILE), text)) {
    report.done.push(`Wrote ${CONFIGURATION_FILE}${keyed.length > 0 ? ": each table's primary key" : ''}.`);
    const effect = 'also holds for the mappings that were there: a comparison in their SQL now gives true or false';
    if (hadMappings) report.notes.push(`${CONFIGURATION_FILE}: "computedBooleans" ${effect}. Remove it for 1 and 0.`);
  } else if (keyed.length > 0) {
    const advice = `To have the files checked too, add under "tables": ${stringifyJson(tables).slice(1, -1)}`;
    report.done.push(`Kept ${CONFIGURATION_FILE}, so the mappings check new keys themselves. ${advice}`);
  }
}

/** A table with no rows cannot show that its key is a number. */
function keySettings({ key, table }: Resource): JsonObject {
  const needsType = key.kind === 'numbered' && !table.firstRow;
  return { primaryKey: key.name, ...(needsType ? { columns: { [key.name]: 'integer' } } : {}) };
}
