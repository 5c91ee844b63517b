import fs from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, errorAt, MockError, messageOf } from '../../errors/mock-error.js';
import type { JsonValue } from '../json/json.js';
import { parseLenientJson } from '../json/parse-json.js';
import { decode } from './decode.js';
import { detectEncoding } from './detect-encoding.js';

/** Windows refuses to open a file while an editor or a virus scanner holds it. */
const LOCKED_CODES: readonly (string | undefined)[] = ['EBUSY', 'EPERM'];
const RETRY_DELAYS_MS = [20, 50, 100, 200, 400];

/** A mapping or configuration file. Errors start with `shownAs`, and keep a system error's `code`. */
export async function readTextFile(path: string, shownAs: string): Promise<string> {
  const bytes = await readWhenUnlocked(path).catch((error: unknown) => {
    throw Object.assign(errorAt(`${shownAs}: cannot be read`, error), { code: codeOf(error) });
  });
  const { text, invalidAt } = decode(bytes, detectEncoding(bytes));
  if (invalidAt < 0) return text;
  const line = text.slice(0, invalidAt).split('\n').length;
  throw new MockError(`${shownAs} line ${line}: a character here is not valid UTF-8. Save the file as UTF-8.`);
}

export async function readJsonFile(path: string, shownAs: string): Promise<JsonValue> {
  const text = await readTextFile(path, shownAs);
  if (text.trim() === '') throw new MockError(`${shownAs}: the file is empty, but should hold JSON.`);
  try {
    return parseLenientJson(text);
  } catch (error) {
    const message = messageOf(error);
    throw new MockError(`${shownAs}${message.startsWith('line ') ? '' : ':'} ${message}`);
  }
}

async function readWhenUnlocked(path: string): Promise<Buffer> {
  for (const delay of RETRY_DELAYS_MS) {
    try {
      return await fs.readFile(path);
    } catch (error) {
      if (!LOCKED_CODES.includes(codeOf(error))) throw error;
      await sleep(delay);
    }
  }
  return fs.readFile(path);
}
