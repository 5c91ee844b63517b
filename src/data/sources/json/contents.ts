import { type ByteRange, OBJECT_SUFFIX } from '../../model/table.js';
import type { Contents } from '../contents.js';
import { fileState } from '../file-state.js';
import { expectEnd, objectKeys, skipValue } from './items.js';
import { JsonStream } from './json-stream.js';

/** A larger object is a map of data, and not one record. */
const LARGEST_OBJECT = 16 * 1024;

/** The tables of a `.json` file: itself if it is an array of objects, else each key that holds one. */
export async function listContents(path: string, file: string, name: string): Promise<Contents> {
  const { signature, size } = await fileState(path);
  const stream = new JsonStream(file, path, 'utf-8');
  const none = (table: string, what: string): Contents['skipped'][number] => ({
    name: table,
    reason: `${what} is not a table, because it is not an array of objects.`,
  });
  try {
    if (await stream.take('[')) {
      const isTable = !/["[\w-]/.test(await stream.peek());
      return isTable ? { tables: [{ name }], skipped: [] } : { tables: [], skipped: [none(name, file)] };
    }
    if ((await stream.peek()) !== '{') throw await stream.unexpected(' A table is an array of objects.');
    const keys = new Map<string, boolean>();
    const ranges = new Map<string, ByteRange | undefined>();
    const ofObjects: string[] = [];
    for await (const key of objectKeys(file, stream)) {
      if ((await stream.peek()) === '{') ofObjects.push(key);
      const [from, isRepeated] = [stream.position(), keys.has(key)];
      keys.set(key, await skipValue(file, stream));
      const end = stream.position()?.byte;
      // A table with no range is read through the whole file, which finds a repeated key.
      const isKnown = from && end !== undefined && !isRepeated;
      ranges.set(key, isKnown ? { signature, start: from.byte, end, line: from.line, column: from.column } : undefined);
    }
    await expectEnd(stream);
    if (stream.position()?.byte !== size) ranges.clear();
    const tables = [...keys].flatMap(([key, isTable]) =>
      isTable && key !== '' ? { name: key, part: key, range: ranges.get(key) } : [],
    );
    const others = [...keys].flatMap(([key, isTable]) => (isTable ? [] : none(key, `"${key}" in ${file}`)));
    const objects = (tables.length > 0 || name === 'db' ? ofObjects.slice(0, 100) : []).flatMap((key) => {
      const range = ranges.get(key);
      return range && range.end - range.start <= LARGEST_OBJECT ? { name: key + OBJECT_SUFFIX, part: key, range } : [];
    });
    return { tables, objects, skipped: tables.length > 0 ? others.slice(0, 100) : [none(name, file)] };
  } finally {
    await stream.close();
  }
}
