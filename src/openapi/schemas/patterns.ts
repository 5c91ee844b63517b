import { compileJavaRegex } from '../../formats/regex/java-regex.js';
import { safeLength } from '../../formats/regex/regex-risk.js';
import { MockError } from '../../problems/mock-error.js';
import { withTimeLimit } from '../../problems/time-limit.js';

export interface Pattern {
  /** In JavaScript's syntax. */
  readonly expression: RegExp;
  test(text: string): boolean;
  /** Ajv tells patterns apart by this. */
  toString(): string;
}

const TIME_LIMIT_MS = 100;

/** A contract's patterns should be JavaScript's. Those that were generated from Java code often are not. */
const READINGS: readonly ((source: string) => RegExp | undefined)[] = [
  (source): RegExp => new RegExp(source, 'u'),
  (source): RegExp | undefined => (/\\[pPAZzQ]/.test(source) ? undefined : new RegExp(source)),
  (source): RegExp => compileJavaRegex(source),
];

/** Undefined if no reading of `source` is a regular expression. */
export function compilePattern(source: string): Pattern | undefined {
  for (const read of READINGS) {
    try {
      const expression = read(source);
      if (expression) return watched(expression, source);
    } catch {
      // The next reading may take it.
    }
  }
  return undefined;
}

function watched(expression: RegExp, source: string): Pattern {
  const safe = safeLength(expression.source);
  const overrun = (): Error =>
    new MockError(
      `takes too long to compare with the pattern ${JSON.stringify(source)}, which has a repeat inside a repeat`,
    );
  return {
    expression,
    test: (text) =>
      text.length <= safe ? expression.test(text) : withTimeLimit(TIME_LIMIT_MS, () => expression.test(text), overrun),
    toString: () => source,
  };
}
