import path from 'node:path';
import { MockError } from '../../../base/errors/mock-error.js';
import type { Problem } from '../../../base/errors/problem.js';
import type { TableReport, TableSource } from '../../model/table.js';
import { isInside } from '../../sources/is-inside.js';
import { SCRIPT_FILE, shownPath } from '../../sources/places.js';
import type { Dialect } from '../dialect.js';
import { hsqldbDialect, viewFaults } from './dialect.js';
import { READER_URL, type ReadOptions } from './reading/reader.js';
import { parseSource } from './reading/source-options.js';
import { isRequired, schemaOf } from './reading/storage.js';
import type { TextFile } from './reading/text-rows.js';
import type { DeclaredTable, Script, ScriptLine } from './script/declarations.js';
import { parseScript } from './script/parse-script.js';

export interface ProjectPlace {
  readonly rootDir: string;
  readonly dataDir: string;
}

export interface HsqldbProject {
  readonly sources: TableSource[];
  readonly dialect: Dialect;
  readonly problems: Problem[];
  /** The tables that have no source, because their declaration is faulty. */
  readonly unusable: TableReport[];
}

function textFile({ line, text }: ScriptLine, script: Script, place: ProjectPlace): TextFile {
  const warn = (message: string): void => void script.warnings.push(`${script.file} line ${line}: ${message}`);
  const source = parseSource(text, script.settings.sourceDefaults, warn);
  const dataDir = path.resolve(place.dataDir);
  const file = path.resolve(dataDir, source.file.replaceAll('\\', '/'));
  if (!isInside(dataDir, file) || file.includes('\0')) {
    throw new MockError(`SOURCE "${source.file}" must be a file inside the data folder.`);
  }
  return { file: shownPath(place.rootDir, file), path: file, dataDir, source };
}

function tableSource(table: DeclaredTable, script: Script, place: ProjectPlace): TableSource {
  const text = table.source && textFile(table.source, script, place);
  const options: ReadOptions = {
    schema: schemaOf(table),
    columns: table.columns.map((column) => ({
      name: column.name,
      type: column.type,
      required: isRequired(table, column),
    })),
    rows: text ?? { file: script.file, inserts: table.inserts },
  };
  const { file } = options.rows;
  return { name: table.storedName, file, path: text?.path, reader: READER_URL, options, mayBeEmpty: true };
}

/** Throws a `MockError` for a script that cannot be used. A fault of one table or view is among the `problems`. */
export function openHsqldbProject(bytes: Buffer, place: ProjectPlace): HsqldbProject {
  const script = parseScript(bytes, shownPath(place.rootDir, path.join(place.dataDir, SCRIPT_FILE)));
  const sources: TableSource[] = [];
  for (const table of script.declarations) {
    if (table.kind !== 'table' || table.fault) continue;
    if (table.isText && !table.source) {
      script.warnings.push(
        `${script.file} line ${table.line}: ${table.name} has no SET TABLE … SOURCE, so it is empty.`,
      );
    }
    try {
      sources.push(tableSource(table, script, place));
    } catch (error) {
      if (!(error instanceof MockError)) throw error;
      table.fault = `${script.file} line ${table.source?.line}: ${table.name}: ${error.message}`;
    }
  }
  const faults = new Set([...script.declarations.flatMap(({ fault }) => fault ?? []), ...viewFaults(script)]);
  const problems = [
    ...[...faults].map((message): Problem => ({ severity: 'error', message })),
    ...script.warnings.map((message): Problem => ({ severity: 'warning', message })),
  ];
  const unusable = script.declarations.flatMap(({ kind, name, fault: error }) =>
    kind === 'table' && error
      ? [{ name, file: script.file, rows: 0, columns: [], primaryKey: [], warnings: [], error }]
      : [],
  );
  return { sources, dialect: hsqldbDialect(script), problems, unusable };
}
