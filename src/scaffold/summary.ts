import path from 'node:path';
import { type JsonValue, stringifyJson } from '../base/formats/json/json.js';
import { CONFIGURATION_FILE } from '../data/sources/places.js';
import type { Written } from './writer/write-folder.js';

const BASE_URL = 'http://localhost:8080';
const MOST_NAMED = 4;

export interface Summary {
  /** As the user named it. */
  readonly rootDir: string;
  readonly written: Written;
  /** What the source found, as lines. */
  readonly found: readonly string[];
  readonly notes: readonly string[];
  /** Further flags that the server needs. */
  readonly flags?: readonly string[] | undefined;
  /** A few, which work in this order. */
  readonly requests: readonly SampleRequest[];
}

export interface SampleRequest {
  /** With its query. */
  readonly path: string;
  readonly method?: string | undefined;
  readonly headers?: readonly string[] | undefined;
  /** It is sent as JSON. */
  readonly body?: JsonValue | undefined;
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export const shellWord = (text: string): string =>
  /^[\w/:.%-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

function listed(names: readonly string[]): string {
  if (names.length <= MOST_NAMED) return names.join(', ');
  return `${names.slice(0, MOST_NAMED - 1).join(', ')} and ${names.length - MOST_NAMED + 1} more`;
}

function curl({ path: url, method = 'GET', headers = [], body }: SampleRequest): string {
  const isTyped = body === undefined || headers.some((header) => /^content-type:/i.test(header));
  const all = isTyped ? headers : [...headers, 'Content-Type: application/json'];
  const words = [
    ...(method === 'GET' ? [] : ['-X', method]),
    BASE_URL + url,
    ...all.flatMap((header) => ['-H', header]),
    ...(body === undefined ? [] : ['-d', stringifyJson(body)]),
  ];
  return `  curl ${words.map(shellWord).join(' ')}`;
}

function fileLines({ tables, copies, mappings, hasNewConfiguration }: Written): string[] {
  const files = (isKept: boolean): string[] => mappings.flatMap((one) => (one.isKept === isKept ? one.file : []));
  const say = (names: readonly string[], sentence: (list: string) => string): string[] =>
    names.length > 0 ? [sentence(listed(names))] : [];
  const moves = copies.map(({ from, to }) => `${from} to ${to}`);
  const data = tables.map(({ file, rowCount }) => `${file} (${counted(rowCount, 'row')})`);
  return [
    ...say(moves, (list) => `Copied ${list}. The server reads the copy; the original is untouched.`),
    ...say(data, (list) => `Wrote ${list}.`),
    ...say([...(hasNewConfiguration ? [CONFIGURATION_FILE] : []), ...files(false)], (list) => `Wrote ${list}.`),
    ...say(files(true), (list) => `Kept ${list}. Delete a file to have it written again.`),
  ];
}

/** What a command that has written a folder prints. */
export function summaryText({ rootDir, written, found, notes, flags = [], requests }: Summary): string {
  const root = path.relative('', rootDir) === '' ? [] : ['--root-dir', rootDir];
  const start = ['csvmock', ...root, ...flags].map(shellWord).join(' ');
  const tryThese = requests.length > 0 ? [`Start the server with "${start}", then try:`, ...requests.map(curl)] : [];
  const sections = [found, fileLines(written), [...notes, ...written.notes], tryThese];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}
