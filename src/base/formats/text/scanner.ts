/** A place in a text, for the small parsers. */
export class Scanner {
  at = 0;

  constructor(readonly text: string) {}

  get done(): boolean {
    return this.at >= this.text.length;
  }

  sees(word: string): boolean {
    return this.text.startsWith(word, this.at);
  }

  /** Steps over `word` if it comes next. */
  skip(word: string): boolean {
    const found = this.sees(word);
    if (found) this.at += word.length;
    return found;
  }

  /** Steps over a match of the sticky `pattern` if one comes next. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text) ?? undefined;
    if (found) this.at += found[0].length;
    return found;
  }

  /** The next character, or the empty string at the end. */
  next(): string {
    return this.match(/./suy)?.[0] ?? '';
  }
}
