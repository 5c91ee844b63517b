import fs from 'node:fs';
import path from 'node:path';
import { isJsonObject } from '../../base/formats/json/json.js';
import { decodeDetected } from '../../base/formats/text/detect-encoding.js';

/** Files of tools that can be an array of objects, or an object of nothing but arrays. */
const TOOL_FILE =
  /^(?:[jt]sconfig|package|composer|compile_commands|renovate|vercel)\b|\.(?:config|schema|lock)\.json$/i;
const ROWS_KEY = /^(?:value|data|items|results|records|rows)$/;
/** Beyond this no tool's settings are likely, and parsing the whole would be slow. */
const SURELY_DATA_BYTES = 20_000_000;

/**
 * Whether a JSON file that nobody named is meant as data. A project's root is full of JSON that is not, and some of that
 * holds arrays of objects, such as `contributors` in package.json or `servers` in a contract.
 */
export function looksLikeData(file: string): boolean {
  const name = path.basename(file);
  if (!/\.json$/i.test(name) || /^(?:db|data)\.json$/i.test(name)) return true;
  if (TOOL_FILE.test(name)) return false;
  try {
    if (fs.statSync(file).size > SURELY_DATA_BYTES) return true;
    const text = decodeDetected(fs.readFileSync(file));
    // One that starts as an array of objects is data even if it is broken, and reading it will say where.
    if (text.trimStart().startsWith('[')) return /^\s*\[\s*\{/.test(text);
    const value: unknown = JSON.parse(text);
    if (typeof value !== 'object' || value === null || 'mappings' in value) return false;
    // A saved answer of an API has its rows beside counts and links.
    if (Object.entries(value).some(([key, part]) => ROWS_KEY.test(key) && Array.isArray(part) && isJsonObject(part[0])))
      return true;
    // json-server's file has arrays, and an object for a route with one row.
    const parts = Object.entries(value).filter(([key]) => key !== '$schema');
    const arrays = parts.filter(([, part]) => Array.isArray(part));
    return parts.every(([, part]) => typeof part === 'object') && arrays.length * 2 >= parts.length;
  } catch {
    return false;
  }
}
