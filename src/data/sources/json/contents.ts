import type { Contents } from '../contents.js';
import { expectEnd, objectKeys, skipValue } from './items.js';
import { JsonStream } from './json-stream.js';

/** The tables of a `.json` file: itself if it is an array of objects, else each key that holds one. */
export async function listContents(path: string, file: string, name: string): Promise<Contents> {
  const stream = new JsonStream(file, path, 'utf-8');
  const none = (table: string, what: string): Contents['passedOver'][number] => ({
    name: table,
    reason: `${what} is not a table, because it is not an array of objects.`,
  });
  try {
    if (await stream.take('[')) {
      const isTable = !/["[\w-]/.test(await stream.peek());
      return isTable ? { tables: [{ name }], passedOver: [] } : { tables: [], passedOver: [none(name, file)] };
    }
    if ((await stream.peek()) !== '{') throw await stream.unexpected(' A table is an array of objects.');
    const keys = new Map<string, boolean>();
    for await (const key of objectKeys(file, stream)) keys.set(key, await skipValue(file, stream));
    await expectEnd(stream);
    const tables = [...keys].flatMap(([key, isTable]) => (isTable && key !== '' ? { name: key, part: key } : []));
    const others = [...keys].flatMap(([key, isTable]) => (isTable ? [] : none(key, `"${key}" in ${file}`)));
    return { tables, passedOver: tables.length > 0 ? others.slice(0, 100) : [none(name, file)] };
  } finally {
    await stream.close();
  }
}
