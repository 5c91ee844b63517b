import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import type { JsonValue } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import type { JsonStream, Written } from './json-stream.js';

/** What `JSON.parse` might round or respell. */
const DELICATE_NUMBER = /[\d.]{16}|[:,[]\s*-?(?:[\d.]+[eE]|\d+\.\d*0(?!\d)|(?<=-)0(?!\.))/;
/** A text this short cannot be nested deeply enough to matter. */
const SHORT = 2000;

export function parseWritten(file: string, { text, line, column }: Written): JsonValue {
  try {
    if (text.length < SHORT && !DELICATE_NUMBER.test(text)) return JSON.parse(text) as JsonValue;
  } catch {
    // Our own parser says where the fault is.
  }
  try {
    return parseJson(text);
  } catch (error) {
    const [, within = '1', at = '1', cause = 'it is nested too deeply.'] =
      /^line (\d+) column (\d+): (.*)/s.exec(messageOf(error)) ?? [];
    const place = `line ${line + Number(within) - 1} column ${Number(at) + (within === '1' ? column - 1 : 0)}`;
    throw new MockError(`${file} ${place}: ${cause}`);
  }
}

/** The items of the array that comes next, some at a time. One that is broken may be noticed only by what follows it. */
export async function* arrayItems(file: string, stream: JsonStream): AsyncGenerator<Written[]> {
  await stream.expect('[');
  if (await stream.take(']')) return;
  for (;;) {
    const items = await stream.values(true);
    yield items;
    if (await stream.take(',')) continue;
    if (await stream.take(']')) return;
    for (const item of items) parseWritten(file, item);
    throw await stream.unexpected();
  }
}

/** The keys of the object that comes next. After each, the caller takes its value from the stream. */
export async function* objectKeys(file: string, stream: JsonStream): AsyncGenerator<string> {
  await stream.expect('{');
  if (await stream.take('}')) return;
  do {
    if ((await stream.peek()) !== '"') throw await stream.unexpected();
    const key = String(parseWritten(file, await stream.value()));
    await stream.expect(':');
    yield key;
  } while (await stream.take(','));
  await stream.expect('}');
}

/** Steps over the next value, and says whether it could be a table: an array that is empty or starts with an object. */
export async function skipValue(file: string, stream: JsonStream): Promise<boolean> {
  if ((await stream.peek()) !== '[') {
    await stream.value();
    return false;
  }
  let isTable: boolean | undefined;
  for await (const [first] of arrayItems(file, stream)) isTable ??= first?.text.startsWith('{');
  return isTable ?? true;
}

export async function expectEnd(stream: JsonStream): Promise<void> {
  const next = await stream.peek();
  if (next)
    throw await stream.unexpected(next === '{' ? ' If each line is a row, give the file the ending .jsonl.' : '');
}
