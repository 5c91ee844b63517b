import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { type JsonObject, type JsonValue, jsonNumber } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { buildModel } from '../../data/model/build-model.js';
import { keyOf } from '../../data/model/guesses.js';
import type { Model } from '../../data/model/model.js';
import { bareName } from '../../data/model/names.js';
import type { Cell, Column, TableSettings } from '../../data/model/table.js';
import type { MappingFile, TableInFile } from '../description.js';
import type { Folder } from '../folder.js';
import { withRelationNames } from '../relation-names.js';
import { sampleRequests, usualRoutes } from '../routes.js';
import { counted } from '../summary.js';
import { existingMappings } from '../writer/write-folder.js';
import { findKeys, type KeyedTable } from './find-keys.js';
import { type FoundReference, findReferences } from './find-references.js';
import type { FoundTable } from './find-tables.js';
import type { Plan } from './plan.js';
import { type Survey, surveyTable } from './survey.js';

const namesOf = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

/** Reads data files for their keys and references, and gives them the usual routes. Throws if none can be read. */
export async function describeFiles(
  folder: Folder,
  files: readonly FoundTable[],
  earlierNotes: readonly string[],
  isStrict: boolean,
): Promise<Plan> {
  const notes = [...earlierNotes];
  const surveys = await surveyAll(files, notes);
  const keyed = await findKeys(surveys);
  const fileOf = (table: { readonly name: string }): FoundTable | undefined =>
    files.find(({ source }) => source.name === table.name);
  if (!keyed.some((table) => fileOf(table)?.isChosen)) throw new MockError(notes.join('\n'));

  const found: [string, TableSettings][] = [];
  for (const table of keyed) {
    const settings = settingsOf(table, await findReferences(table, keyed), isStrict);
    found.push([table.name, withOwn(settings, folder, table.name)]);
  }
  const schemas = keyed.map((table) => ({ ...table, primaryKey: namesOf(table.key) }));
  const settings = withRelationNames(schemas, Object.fromEntries(found));
  const model = buildModel(schemas, settings);

  const tables = keyed.map(
    ({ name }): TableInFile => ({ name, copyOf: fileOf({ name })?.copyOf, settings: settings[name] }),
  );
  const chosen = [...usualRoutes(model)].filter(([table]) => fileOf(table)?.isChosen);
  const tableNamed = (name: string): KeyedTable => keyed.find((table) => table.name === name) as KeyedTable;
  const mappings = chosen.map(([{ name }, file]) => withKey(file, tableNamed(name), folder));
  const fresh = chosen.filter(([, file]) => !existingMappings(folder, file.name)).map(([table]) => table);
  const firstRows = new Map(fresh.map((table) => [table, firstRowOf(tableNamed(table.name))]));
  return {
    description: { tables, mappings },
    found: chosen.map(([{ name }, file]) => lineOf(tableNamed(name), file, model)),
    notes,
    requests: sampleRequests(model, firstRows, folder.configuration ? buildModel(surveys, folder.settings) : model),
  };
}

/** A file is copied only once a table of it has been read: a broken copy would outlive the mending of its original. */
async function surveyAll(files: readonly FoundTable[], notes: string[]): Promise<Survey[]> {
  const surveys: Survey[] = [];
  const faults: [FoundTable, string][] = [];
  for (const file of files) {
    try {
      const survey = await surveyTable(file.source);
      surveys.push(survey);
      if (file.isChosen) notes.push(...survey.warnings);
    } catch (error) {
      const fault = error instanceof MockError ? error.message : `${file.source.file}: ${messageOf(error)}`;
      if (file.isChosen) faults.push([file, fault]);
    }
  }
  for (const [{ copyOf }, fault] of faults) {
    const isCopied = copyOf !== undefined && surveys.some(({ source }) => source.path === copyOf);
    notes.push(`${fault} Mend ${isCopied ? 'the copy' : 'it'}, and run init again.`);
  }
  return surveys;
}

function settingsOf(table: KeyedTable, references: readonly FoundReference[], isStrict: boolean): TableSettings {
  const { key, rowCount, incomplete, nullValues } = table;
  const [only, further] = key;
  // A column with no values cannot show that it holds numbers.
  const isOwnId = only && !further && table.primaryKey.length === 0 && bareName(only.name).endsWith('id');
  const numbers = [
    ...(isOwnId ? [only] : []),
    ...references.flatMap(({ columns, parent }) => columns.filter((_, at) => parent?.key[at]?.type === 'integer')),
  ].filter((column) => table.samples.get(column)?.size === 0);
  const written = references.map(({ columns, parent }) => [
    namesOf(columns).join(','),
    parent && (isStrict ? { table: parent.name, onDelete: 'restrict' } : parent.name),
  ]);
  const required = references
    .flatMap(({ columns, parent }) => (isStrict && parent && rowCount > 0 ? columns : []))
    .filter((column) => !incomplete.has(column) && !key.includes(column))
    .map(({ name }): [string, JsonObject] => [name, { required: true }]);
  return {
    ...(only && { primaryKey: further ? namesOf(key) : only.name }),
    ...(numbers.length > 0 && { columns: Object.fromEntries(numbers.map(({ name }) => [name, 'integer'] as const)) }),
    ...(nullValues && { nullValues }),
    ...(written.length > 0 && { references: Object.fromEntries(written) }),
    ...(required.length > 0 && { rules: Object.fromEntries(required) }),
  };
}

/** What the user has set wins. */
function withOwn(found: TableSettings, { settings }: Folder, table: string): TableSettings {
  const own = Object.entries(settings).find(([name]) => name.toLowerCase() === table.toLowerCase())?.[1];
  const references = { ...found.references, ...own?.references };
  return { ...found, ...own, ...(Object.keys(references).length > 0 && { references }) };
}

/** The stubs name the key where the server would take another: the configuration cannot be changed, or a name misleads. */
function withKey(file: MappingFile, table: KeyedTable, { configuration }: Folder): MappingFile {
  const single = (key: readonly Column[]): string | null => (key.length === 1 ? (key[0]?.name ?? null) : null);
  const key = single(table.key);
  if (key === single(!configuration && table.key.length > 0 ? table.key : keyOf(table))) return file;
  return {
    ...file,
    routes: file.routes.map((route) => ({ ...route, parameters: { ...route.parameters, key: key ?? [] } })),
  };
}

function firstRowOf({ columns, firstRow }: Survey): JsonValue[] | undefined {
  const jsonOf = (cell: Cell, at: number): JsonValue => {
    const type = columns[at]?.type;
    if (cell === null) return null;
    if (type === 'boolean') return cell === 1;
    if (type === 'json') return parseJson(String(cell));
    return typeof cell === 'string' ? cell : jsonNumber(String(cell));
  };
  return firstRow?.map(jsonOf);
}

/** `/orders: 830 rows, key orderID; shipVia refers to shippers`. */
function lineOf({ name, rowCount, key, nullValues }: KeyedTable, { routes }: MappingFile, model: Model): string {
  const references = (model.table(name)?.references ?? []).map(
    ({ columns, parent }) => `${namesOf(columns).join('+')} -> ${parent.name}`,
  );
  const keyText = key.length > 0 ? `key ${namesOf(key).join('+')}` : 'no key';
  const facts = [
    counted(rowCount, 'row'),
    keyText,
    ...references,
    ...(nullValues ? [`${nullValues.join(' or ')} is null`] : []),
  ];
  return `${routes[0]?.path}: ${facts.join(', ')}`;
}
