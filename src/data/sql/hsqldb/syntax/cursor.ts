import { MockError } from '../../../../base/errors/mock-error.js';
import { nextToken, type Token } from './tokens.js';

const MAX_NESTING = 150;

/** Words that end an expression or a table, and so cannot be names without quotes. */
const RESERVED = new Set(
  `ALL AND AS BETWEEN BY CASE CROSS DISTINCT ELSE END EXCEPT EXISTS FETCH FOR FROM FULL GROUP HAVING IN INNER INTERSECT
  INTO IS JOIN LEFT LIKE MINUS NATURAL NOT NULL ON OR ORDER OUTER RETURNING RIGHT SELECT SET THEN UNION USING VALUES
  WHEN WHERE WITH`.split(/\s+/),
);

export function unsupported(construct: string, advice = ''): MockError {
  return new MockError(`${construct} is not supported in the HSQLDB dialect.${advice && ` ${advice}`}`);
}

/** A position in SQL text. A phrase is keywords or symbols with spaces between: `ORDER BY`. */
export class Cursor {
  private readonly tokens: Token[] = [];
  private index = 0;
  private depth = 0;

  constructor(private readonly sql: string) {}

  peek(ahead = 0): Token {
    for (;;) {
      const token = this.tokens[this.index + ahead];
      if (token) return token;
      this.tokens.push(nextToken(this.sql, this.tokens.at(-1)?.end ?? 0));
    }
  }

  take(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** The keyword or symbol at a position, else the empty string. */
  keyword(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' || kind === 'symbol' ? text : '';
  }

  at(phrase: string): boolean {
    return phrase.split(' ').every((word, ahead) => this.keyword(ahead) === word);
  }

  accept(phrase: string): boolean {
    if (!this.at(phrase)) return false;
    this.index += phrase.split(' ').length;
    return true;
  }

  acceptOne<Phrase extends string>(...phrases: readonly Phrase[]): Phrase | undefined {
    return phrases.find((phrase) => this.accept(phrase));
  }

  expect<Phrase extends string>(...phrases: readonly Phrase[]): Phrase {
    return this.acceptOne(...phrases) ?? this.fail(phrases.join(' or '));
  }

  expectEnd(): void {
    this.accept(';');
    if (this.peek().kind !== 'end') this.fail('the end of the statement');
  }

  fail(expected: string): never {
    const { kind, start, end } = this.peek();
    const place = kind === 'end' ? 'at the end' : `near ${JSON.stringify(this.sql.slice(start, end).slice(0, 40))}`;
    throw new MockError(`syntax error ${place}: expected ${expected}.`);
  }

  atName(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return kind === 'quoted' || (kind === 'word' && !RESERVED.has(text));
  }

  name(): string {
    return this.atName() ? this.take().text : this.fail('a name');
  }

  /** `a`, `a.b` and so on. Stops before `.*`. */
  path(): string[] {
    const path = [this.name()];
    while (!this.at('. *') && this.accept('.')) path.push(this.name());
    return path;
  }

  string(): string {
    return this.peek().kind === 'string' ? this.take().text : this.fail('a string in single quotes');
  }

  wholeNumber(): number {
    const { kind, text } = this.peek();
    return kind === 'number' && /^\d+$/.test(text) ? Number(this.take().text) : this.fail('a whole number');
  }

  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  bracketed<Inner>(inner: () => Inner): Inner {
    this.expect('(');
    const result = inner();
    this.expect(')');
    return result;
  }

  names(): string[] {
    return this.bracketed(() => this.list(() => this.name()));
  }

  /** Every recursive rule passes through here, which keeps the call stack bounded. */
  nested<Inner>(inner: () => Inner): Inner {
    if (++this.depth > MAX_NESTING) throw new MockError(`the SQL is nested over ${MAX_NESTING} levels deep.`);
    const result = inner();
    this.depth--;
    return result;
  }
}
