import {
  type Alias,
  Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseAllDocuments,
  type YAMLError,
} from 'yaml';
import { DEFAULT_LIMITS } from '../../errors/limits.js';
import { MockError } from '../../errors/mock-error.js';
import type { JsonValue } from '../json/json.js';
import { YamlValues } from './yaml-values.js';

export interface ParsedYaml {
  /** Null for a text with nothing but comments. */
  readonly value: JsonValue;
  /** Values that are read by YAML's rules, but probably not as they were meant. Each starts with its line. */
  readonly warnings: readonly string[];
  /** With LF for line ends. The offsets of `document` count its characters. */
  readonly text: string;
  /** The syntax tree, in which every scalar is text. */
  readonly document: Document;
  /** What each alias of `document` stands for. */
  readonly aliases: ReadonlyMap<Alias, JsonValue>;
  lineAt(offset: number): number;
  /** The line of the key or item at a path, or of as much of the path as the text spells out. */
  lineOf(path: readonly (string | number)[]): number;
}

export interface YamlReading {
  readonly maxDepth?: number;
  /** All but a spelled-out null stays text as written, for a file of settings in which `0123` may be a password. */
  readonly asText?: boolean;
}

/** Scalars are left as text, for `YamlValues` to read. The library's check of keys takes quadratic time. */
export const YAML_OPTIONS = { schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false, merge: false } as const;

const HINTS: Readonly<Partial<Record<YAMLError['code'], string>>> = {
  BLOCK_AS_IMPLICIT_KEY: 'Put quotes around text that holds ": ", and check the indentation of the next line.',
  BAD_SCALAR_START: 'Put quotes around the text.',
  BAD_DQ_ESCAPE: 'In single quotes, a backslash is only a backslash.',
  TAB_AS_INDENT: 'Use spaces.',
  UNEXPECTED_TOKEN: 'Check the indentation, and put quotes around text that starts with a bracket or a quote.',
};

/** Some of the library's messages end with text of the file, which may be a secret. */
function causeOf({ code, message }: YAMLError, line: string): string {
  const hint = line.includes('\u00a0') ? 'This line has a no-break space, which YAML takes for text.' : HINTS[code];
  return `${message.replace(/: .*/s, '').replace(/\.$/, '')}. ${hint ?? ''}`.trimEnd();
}

function isBlank({ contents, errors }: Document): boolean {
  const isBare = isScalar(contents) && contents.type === 'PLAIN' && contents.source === '';
  return errors.length === 0 && (contents === null || isBare);
}

function offsetOf(parent: unknown, [step, ...rest]: readonly (string | number)[]): number | undefined {
  const pair = isMap(parent) ? parent.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
  const item = isSeq(parent) ? parent.items[Number(step)] : undefined;
  const start = pair?.key ?? item;
  return isNode(start) ? (offsetOf(pair?.value ?? item, rest) ?? start.range?.[0]) : undefined;
}

/**
 * One document of YAML 1.2 as JSON, with exact numbers. Bad input is a 400 that gives the line and column.
 * This module loads the `yaml` package, so import it only when there is YAML to read.
 */
export function parseYaml(written: string, reading: YamlReading = {}): ParsedYaml {
  const { maxDepth = DEFAULT_LIMITS.maxDepth, asText = false } = reading;
  const lineCounter = new LineCounter();
  const warnings: string[] = [];
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const error = (offset: number, cause: string): MockError => {
    const { line, col } = lineCounter.linePos(offset);
    return new MockError(`line ${line} column ${col}: not valid YAML. ${cause}`, 400);
  };
  const warn = (offset: number, cause: string): void => void warnings.push(`line ${lineAt(offset)}: ${cause}`);

  // The library does not take a lone CR for a line end.
  const text = written.replace(/\r\n?/g, '\n');
  const all = parseAllDocuments(text, { ...YAML_OPTIONS, lineCounter, prettyErrors: false });
  const [document = new Document(undefined, YAML_OPTIONS), second] = all.filter((one) => !isBlank(one));
  const [fault] = document.errors;
  if (fault) throw error(fault.pos[0], causeOf(fault, text.split('\n')[lineAt(fault.pos[0]) - 1] ?? ''));
  if (second) throw error(second.range[0], 'A second document starts here, but a file may hold only one.');
  const values = new YamlValues(text, { error, warn }, maxDepth, asText);
  const value = values.of(document.contents);
  return {
    value,
    warnings,
    text,
    document,
    aliases: values.aliases,
    lineAt,
    lineOf: (path) => lineAt(offsetOf(document.contents, path) ?? 0),
  };
}
