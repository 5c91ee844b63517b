import { MockError } from '../../errors/mock-error.js';
import { withTimeLimit } from '../../errors/time-limit.js';

export interface Search {
  /** As its author wrote it. */
  readonly pattern: string;
  readonly source: string;
  readonly flags: string;
  readonly text: string;
  readonly from: number;
  /** Every match, and not just the first. */
  readonly all: boolean;
}

const TIME_LIMIT_MS = 1_000;

export function findMatches({ pattern, source, flags, text, from, all }: Search): RegExpExecArray[] {
  const expression = new RegExp(source, all && !flags.includes('g') ? `${flags}g` : flags);
  expression.lastIndex = from;
  try {
    return all ? [...text.matchAll(expression)] : [expression.exec(text)].filter((match) => match !== null);
  } catch {
    // The engine ran out of room for backtracking, which takes millions of characters.
    throw new MockError(
      `${text.length} characters are too many to match against ${JSON.stringify(pattern)}. Use "contains".`,
      413,
    );
  }
}

export function findWithinLimit(search: Search): RegExpExecArray[] {
  const overrun = (): MockError => {
    const cause = `took over a second on ${search.text.length} characters`;
    return new MockError(
      `the regular expression ${JSON.stringify(search.pattern)} ${cause}. Look for a repeat inside a repeat.`,
    );
  };
  return withTimeLimit(TIME_LIMIT_MS, () => findMatches(search), overrun);
}

/** What a side thread runs. Each match would carry a copy of the whole text back. */
export function findOnThread(search: Search): RegExpExecArray[] {
  // V8 interprets an expression, many times slower, until it has run once or meets a long text.
  findWithinLimit({ ...search, text: '', from: 0 });
  return findWithinLimit(search).map((match) => Object.assign(match, { input: '' }));
}
