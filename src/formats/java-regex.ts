import { MockError, messageOf } from '../problems/mock-error.js';
import { HIDDEN_GROUP, RegexTranslation } from './java-regex-translation.js';

export interface JavaRegexOptions {
  /** The whole text must match, as for Java's `matches`. */
  readonly whole?: boolean;
  readonly global?: boolean;
  readonly dotAll?: boolean;
}

/** Leaves out of each match the groups that the translation added, so that the author's keep their numbers. */
class RenumberedRegExp extends RegExp {
  private readonly hidden: readonly number[];

  /** `split` and `matchAll` copy an expression by passing it as `source`. */
  constructor(source: string | RenumberedRegExp, flags?: string, hidden: readonly number[] = []) {
    super(source, flags);
    this.hidden = typeof source === 'string' ? hidden : source.hidden;
  }

  override exec(text: string): RegExpExecArray | null {
    const match = super.exec(text);
    for (const number of this.hidden.toReversed()) match?.splice(number, 1);
    return match;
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
    const flags = `u${options.global ? 'g' : ''}${translation.needsIgnoreCase ? 'i' : ''}`;
    return hidden.length > 0 ? new RenumberedRegExp(source, flags, hidden) : new RegExp(source, flags);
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
