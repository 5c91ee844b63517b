import { MockError, messageOf } from '../../errors/mock-error.js';
import { HIDDEN_GROUP, RegexTranslation } from './java-regex-translation.js';
import { watchedRegExp } from './watched-regex.js';

export interface JavaRegexOptions {
  /** The whole text must match, as for Java's `matches`. */
  readonly whole?: boolean;
  readonly global?: boolean;
  readonly dotAll?: boolean;
  /** Matches say where each group is. */
  readonly indices?: boolean;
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
    return watchedRegExp(source, flags, pattern, hidden);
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
