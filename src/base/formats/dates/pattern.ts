import { MockError } from '../../errors/mock-error.js';

/** A run of one of Java's pattern letters, a bracket of an optional part, or text. */
export type PatternPart = { readonly letter: string; readonly count: number } | string;

export function splitPattern(pattern: string): PatternPart[] {
  return [...pattern.matchAll(/([a-zA-Z])\1*|[[\]]|''|'((?:[^']|'')*)'|./gs)].map(([written, letter, quoted]) => {
    if (written === "'") throw patternError(pattern, 'a quote is not closed');
    if (letter || written === '[' || written === ']') return { letter: letter ?? written, count: written.length };
    return (quoted ?? written).replaceAll("''", "'");
  });
}

export function patternError(pattern: string, cause: string): MockError {
  return new MockError(`${JSON.stringify(pattern)} is not a valid date format: ${cause}.`);
}

export function unknownLetter(pattern: string, letter: string): MockError {
  return patternError(pattern, `the letter ${letter} is not supported. Write '${letter}' for the letter itself`);
}
