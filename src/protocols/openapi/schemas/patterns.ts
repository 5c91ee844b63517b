import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import { watchedRegExp } from '../../../base/formats/regex/watched-regex.js';

/** A contract's patterns should be JavaScript's. Those that were generated from Java code often are not. */
const READINGS: readonly ((source: string) => RegExp | undefined)[] = [
  (source): RegExp => watchedRegExp(source, 'u'),
  (source): RegExp | undefined => (/\\[pPAZzQ]/.test(source) ? undefined : watchedRegExp(source, '')),
  (source): RegExp => compileJavaRegex(source),
];

/** Undefined if no reading of `source` is a regular expression. */
export function compilePattern(source: string): RegExp | undefined {
  for (const read of READINGS) {
    try {
      const expression = read(source);
      if (expression) return expression;
    } catch {
      // The next reading may take it.
    }
  }
  return undefined;
}
