import { MockError, messageOf } from '../../errors/mock-error.js';
import { readTextFile } from '../text/read-file.js';
import type { ParsedYaml, YamlReading } from './parse-yaml.js';

export function isYamlName(name: string): boolean {
  return /\.ya?ml$/i.test(name);
}

export async function readYamlFile(path: string, shownAs: string, reading?: YamlReading): Promise<ParsedYaml> {
  return parseYamlFile(await readTextFile(path, shownAs), shownAs, reading);
}

/** Loads the `yaml` package at its first use. Errors and warnings start with `shownAs` and the line. */
export async function parseYamlFile(text: string, shownAs: string, reading?: YamlReading): Promise<ParsedYaml> {
  const { parseYaml } = await import('./parse-yaml.js');
  if (text.trim() === '') throw new MockError(`${shownAs}: the file is empty, but should hold YAML.`);
  try {
    const parsed = parseYaml(text, reading);
    return { ...parsed, warnings: parsed.warnings.map((warning) => `${shownAs} ${warning}`) };
  } catch (error) {
    throw new MockError(`${shownAs} ${messageOf(error)}`);
  }
}
