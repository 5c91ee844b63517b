import { MockError, messageOf } from '../../problems/mock-error.js';
import { withTimeLimit } from '../../problems/time-limit.js';
import { HIDDEN_GROUP, RegexTranslation } from './java-regex-translation.js';
import { safeLength } from './regex-risk.js';

export interface JavaRegexOptions {
  /** The whole text must match, as for Java's `matches`. */
  readonly whole?: boolean;
  readonly global?: boolean;
  readonly dotAll?: boolean;
  /** Matches say where each group is. */
  readonly indices?: boolean;
}

const TIME_LIMIT_MS = 1_000;

interface Translated {
  readonly pattern: string;
  /** The groups that the translation added. They are left out of each match, so the author's keep their numbers. */
  readonly hidden: readonly number[];
  /** On longer text the expression runs under a time limit. */
  readonly safeLength: number;
}

class JavaRegExp extends RegExp {
  private readonly translated: Translated | undefined;

  /** `split` and `matchAll` copy an expression by passing it as `source`. */
  constructor(source: string | JavaRegExp, flags?: string, translated?: Translated) {
    super(source, flags);
    this.translated = typeof source === 'string' ? translated : source.translated;
  }

  override exec(text: string): RegExpExecArray | null {
    const match = this.watched(text, () => super.exec(text));
    for (const number of this.translated?.hidden.toReversed() ?? []) {
      match?.splice(number, 1);
      match?.indices?.splice(number, 1);
    }
    return match;
  }

  /** Runs work that applies this expression to `text`, once or many times. */
  private watched<T>(text: string, work: () => T): T {
    if (!this.translated || text.length <= this.translated.safeLength) return work();
    const { pattern } = this.translated;
    return withTimeLimit(TIME_LIMIT_MS, work, () => {
      const cause = `took over a second on ${text.length} characters`;
      return new MockError(
        `the regular expression ${JSON.stringify(pattern)} ${cause}. Look for a repeat inside a repeat.`,
      );
    });
  }

  // One limit for all the matches in a text, instead of a thread for each.
  override [Symbol.matchAll](text: string): RegExpStringIterator<RegExpExecArray> {
    return this.watched(text, () => [...super[Symbol.matchAll](text)]).values();
  }

  override [Symbol.replace](text: string, replacement: string | ((match: string) => string)): string {
    return this.watched(text, () => super[Symbol.replace](text, replacement as string));
  }

  override [Symbol.split](text: string, limit?: number): string[] {
    return this.watched(text, () => super[Symbol.split](text, limit));
  }
}

/** A JavaScript expression that matches what Java's `pattern` does, with the same group numbers and names. */
export function compileJavaRegex(pattern: string, options: JavaRegexOptions = {}): RegExp {
  try {
    const translation = new RegexTranslation(pattern, options.dotAll ? 's' : '');
    const translated = translation.translate();
    const own: number[] = [];
    const hidden: number[] = [];
    for (const [, name] of translated.matchAll(/\((?:(?!\?)|\?<([\w$]+)>)/g)) {
      (name?.startsWith(HIDDEN_GROUP) ? hidden : own).push(own.length + hidden.length + 1);
    }
    const body = translated.replace(/\\ref\{(\d+)\}/g, (_, number: string) => {
      const actual = own[Number(number) - 1];
      return actual === undefined ? '[]' : `(?:\\${actual})`;
    });
    const source = options.whole ? `^(?:${body})$` : body;
    const flags = `u${options.global ? 'g' : ''}${options.indices ? 'd' : ''}${translation.needsIgnoreCase ? 'i' : ''}`;
    return new JavaRegExp(source, flags, { pattern, hidden, safeLength: safeLength(source) });
  } catch (error) {
    const cause = messageOf(error).replace(/^Invalid regular expression: .*: /s, '');
    throw new MockError(`${JSON.stringify(pattern)} is not a valid regular expression: ${cause}.`);
  }
}

/** The text and group references of a replacement: `$1`, `${name}`, and a backslash before a literal character. */
export function parseJavaReplacement(replacement: string): (string | { group: number | string })[] {
  const parts: (string | { group: number | string })[] = [];
  for (const [written, escaped, number, name] of replacement.matchAll(/\\(.)|\$(\d+)|\$\{([a-zA-Z]\w*)\}|./gs)) {
    if (written === '$' || written === '\\') {
      const fix = `Write \\${written} for the character.`;
      throw new MockError(`${JSON.stringify(replacement)} is not a valid replacement: a stray "${written}". ${fix}`);
    }
    const last = parts.at(-1);
    if (number !== undefined || name !== undefined) parts.push({ group: name ?? Number(number) });
    else if (typeof last === 'string') parts[parts.length - 1] = last + (escaped ?? written);
    else parts.push(escaped ?? written);
  }
  return parts;
}
