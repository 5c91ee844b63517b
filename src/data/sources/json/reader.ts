import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject } from '../../../base/formats/json/json.js';
import { type Column, OBJECT_SUFFIX, type ReadEvent } from '../../model/table.js';
import type { PartOptions } from '../contents.js';
import { fileState, rangeIn } from '../file-state.js';
import { readHeader } from '../headers/header.js';
import { placeOf, settingName, showCell } from '../options.js';
import { readValues, type ValueBatch } from '../values/read-values.js';
import { arrayItems, expectEnd, objectKeys, parseWritten, skipValue } from './items.js';
import { JsonStream, type Written } from './json-stream.js';
import { Shape, valueAt } from './shape.js';

const CELLS_A_BATCH = 8000;

interface Item {
  readonly object: JsonObject;
  readonly line: number;
}

interface Items {
  readonly items: readonly Item[];
  readonly bytesRead: number;
}

/** Reads JSON or JSON Lines. It is a `TableReader`. A first pass finds the keys, since any row may add one. */
export async function* readTable(options: PartOptions): AsyncGenerator<ReadEvent> {
  const shape = new Shape();
  let firstLine: number | undefined;
  for await (const { items } of itemsOf(options)) {
    firstLine ??= items[0]?.line;
    const excess = items.find(({ object }) => !shape.learn(object));
    if (excess)
      throw new MockError(`${placeOf(options, excess.line)}: the rows have too many different keys for a table.`);
  }
  const declared = Object.keys(options.settings.columns ?? {});
  const found = shape.columns((name) => declared.some((other) => other.toLowerCase() === name.toLowerCase()));
  // json-server's files often start with an empty array, whose rows get an id.
  const assumed = [...new Set([...declared, ...[options.settings.primaryKey ?? []].flat()])];
  const columns =
    found.length > 0 ? found : (assumed.length > 0 ? assumed : ['id']).map((name) => ({ name, path: [name] }));
  const header = readHeader(options, { header: columns.map(({ name }) => name), headerLine: firstLine ?? 1 });
  const rowsABatch = Math.ceil(CELLS_A_BATCH / columns.length);
  async function* batches(): AsyncGenerator<ValueBatch> {
    let [rows, lines]: [ValueBatch['rows'], number[]] = [[], []];
    let bytesRead = 0;
    for await (const some of itemsOf(options)) {
      ({ bytesRead } = some);
      for (const { object, line } of some.items) {
        rows.push(columns.map((column) => valueAt(object, column)));
        lines.push(line);
        if (rows.length < rowsABatch) continue;
        yield { header, rows, lines, bytesRead };
        [rows, lines] = [[], []];
      }
    }
    yield { header, rows, lines, bytesRead };
  }
  const warnings = columns.flatMap(({ path: [key = ''] }) =>
    /[^_]__/.test(key)
      ? `${options.file}: the key ${showCell(key)} holds "__", which nests it in an answer. Rename it, or select it under another name.`
      : [],
  );
  warnings.push(...header.warnings);
  if (found.length === 0 && assumed.length === 0) {
    const fix = `Name its columns in ${settingName(options, 'columns')}.`;
    warnings.push(`${options.file}: ${options.name} has no rows to tell its columns, so it has only "id". ${fix}`);
  }
  let read: readonly Column[] = [];
  const noted = (column: Column, at: number): Column => (found[at]?.hasNulls ? { ...column, hasNulls: true } : column);
  for await (const event of readValues({
    options,
    format: { name: 'json' },
    batches,
    warnings: () => [...new Set(warnings)],
  })) {
    if (event.kind === 'start') read = event.schema.columns;
    if (event.kind !== 'end') yield event;
    else
      yield {
        kind: 'end',
        warnings: isObject(options) ? [] : event.warnings,
        columns: (event.columns ?? read).map(noted),
      };
  }
}

async function* itemsOf(options: PartOptions): AsyncGenerator<Items> {
  const { file, path, settings } = options;
  const range = rangeIn(await fileState(path), options.range);
  const onInvalid = (line: number, encoding: string): MockError => {
    const fix = `Save the file in UTF-8, or set ${settingName(options, 'encoding')}.`;
    return new MockError(`${placeOf(options, line)}: a character here is not valid ${encoding}. ${fix}`);
  };
  const stream = new JsonStream(file, path, settings.encoding ?? 'utf-8', onInvalid, range);
  try {
    for await (const written of range ? itemsIn(options, stream) : writtenItems(options, stream)) {
      yield { items: written.map((one) => itemOf(options, one)), bytesRead: stream.bytesRead };
    }
  } finally {
    await stream.close();
  }
}

const isObject = ({ name }: PartOptions): boolean => name.endsWith(OBJECT_SUFFIX);

async function* itemsIn(options: PartOptions, stream: JsonStream): AsyncGenerator<Written[]> {
  if (isObject(options) && (await stream.peek()) === '{') yield [await stream.value()];
  else yield* arrayItems(options.file, stream);
}

function itemOf(options: PartOptions, written: Written): Item {
  const { line, text } = written;
  const object = parseWritten(options.file, written);
  if (isJsonObject(object)) return { object, line };
  const fix = text.startsWith('[') && !/\.json$/i.test(options.path) ? ' Give an array of rows the ending .json.' : '';
  throw new MockError(`${placeOf(options, line)}: a row must be an object, but this is ${showCell(text)}.${fix}`);
}

async function* writtenItems(options: PartOptions, stream: JsonStream): AsyncGenerator<Written[]> {
  const { file, path, part } = options;
  if (!/\.json$/i.test(path)) {
    while (await stream.peek()) yield await stream.values(false);
    return;
  }
  if (part === undefined && (await stream.peek()) === '[') yield* arrayItems(file, stream);
  else {
    let isFound = false;
    for await (const key of objectKeys(file, stream)) {
      if (key !== part) await skipValue(file, stream);
      else if (isFound) throw new MockError(`${file}: the key ${showCell(key)} is there twice. Rename one.`);
      else yield* itemsIn(options, stream);
      isFound ||= key === part;
    }
    await expectEnd(stream);
    if (!isFound) throw new MockError(`${file}: the file changed while it was being read.`);
  }
  await expectEnd(stream);
}
