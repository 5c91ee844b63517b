import { isIdentifier, type Token } from '../../tokens.js';

/** The parser gives no reason: SQLite words the error, since it gets the statement as written. */
export class NotUnderstood extends Error {}

/** Words that are never an alias without `AS`, where one could stand. */
const RESERVED = new Set(
  (
    'FROM WHERE GROUP HAVING ORDER LIMIT UNION INTERSECT EXCEPT ON USING JOIN RETURNING SET NOT INDEXED ' +
    'NATURAL LEFT RIGHT FULL INNER CROSS OUTER AS AND OR IS IN BETWEEN WHEN THEN ELSE COLLATE'
  ).split(' '),
);

export class Cursor {
  at = 0;

  constructor(readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.at + ahead];
  }

  key(ahead = 0): string {
    return this.peek(ahead)?.key ?? '';
  }

  next(): Token {
    const token = this.tokens[this.at++];
    if (!token) throw new NotUnderstood();
    return token;
  }

  /** Passes the keys if all of them come next. */
  take(...keys: string[]): boolean {
    const found = keys.every((key, ahead) => this.key(ahead) === key);
    if (found) this.at += keys.length;
    return found;
  }

  expect(...keys: string[]): void {
    if (!this.take(...keys)) throw new NotUnderstood();
  }

  /** SQLite takes a string for a name where no value fits. */
  name(): string {
    const token = this.next();
    if (token.kind !== 'string' && !isIdentifier(token)) throw new NotUnderstood();
    return token.text;
  }

  startsName(ahead = 0): boolean {
    const kind = this.peek(ahead)?.kind;
    return kind === 'name' || kind === 'string' || (kind === 'word' && !RESERVED.has(this.key(ahead)));
  }

  alias(): string | undefined {
    const startsWindows = this.key() === 'WINDOW' && this.key(2) === 'AS';
    return this.take('AS') || (this.startsName() && !startsWindows) ? this.name() : undefined;
  }

  list<T>(read: () => T): T[] {
    const items = [read()];
    while (this.take(',')) items.push(read());
    return items;
  }

  bracketed<T>(read: () => T): T {
    this.expect('(');
    const inside = read();
    this.expect(')');
    return inside;
  }

  names(): string[] {
    return this.bracketed(() => this.list(() => this.name()));
  }

  /** Goes to the `)` of the bracket that it is in. */
  skipToClose(): void {
    while (this.key() !== ')') this.at = Math.max(this.next().close + 1, this.at);
  }
}
