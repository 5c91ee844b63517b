import { DEFAULT_LIMITS } from '../../errors/limits.js';
import { MockError } from '../../errors/mock-error.js';
import { Scanner } from '../text/scanner.js';
import { type JsonObject, type JsonValue, jsonNumber, setOwn } from './json.js';

/**
 * `commented` adds comments and single quotes to `strict`.
 * `lenient` adds trailing commas, bare keys and line breaks in strings to that.
 */
export type JsonGrammar = 'strict' | 'commented' | 'lenient';

const COMMENT = /\/\/[^\r\n]*|\/\*.*?\*\//sy;
/** Such as the no-break spaces that come with text pasted from a web page. */
const ODD_SPACE = /\s/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w.])/y;
const WORD = /(?:true|false|null)(?!\w)/y;
const BARE_KEY = /[\p{L}_$][\p{L}\p{N}_$]*/uy;
const ESCAPE = /\\(?:u([\da-fA-F]{4})|(\r\n?|.))/sy;
const ESCAPED: ReadonlyMap<string, string> = new Map(
  Object.entries({ '"': '"', '\\': '\\', '/': '/', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' }),
);
const BACKSLASH = 0x5c;
const SPACE = 0x20;

/**
 * `JSON.parse` rounds numbers and does not say where a fault is. The libraries that do both build a syntax tree first,
 * which costs about a second for each megabyte: too much for a request body.
 */
export class JsonReader extends Scanner {
  constructor(
    text: string,
    private readonly grammar: JsonGrammar,
    private readonly maxDepth: number,
  ) {
    super(text);
  }

  document(): JsonValue {
    const value = this.value(0);
    this.peek();
    if (!this.done) throw this.unexpected();
    return value;
  }

  /** The next character after spaces and comments. */
  protected peek(): string | undefined {
    for (;;) {
      const char = this.text[this.at];
      if (char === ' ' || char === '\n' || char === '\r' || char === '\t') this.at++;
      else if (char === '/' && this.grammar !== 'strict' && this.match(COMMENT)) continue;
      else if (char === undefined || char < '\x7f' || this.grammar !== 'lenient' || !this.match(ODD_SPACE)) return char;
    }
  }

  protected take(char: string): boolean {
    return this.peek() === char && this.skip(char);
  }

  protected value(depth: number): JsonValue {
    const char = this.peek();
    if (char === '{' || char === '[') {
      if (depth >= this.maxDepth) {
        throw new MockError(
          `JSON is nested more than ${this.maxDepth} levels deep. Raise --max-depth to allow it.`,
          400,
        );
      }
      this.at++;
      return char === '{' ? this.object(depth + 1) : this.array(depth + 1);
    }
    if (this.opensString(char)) return this.string();
    const number = this.match(NUMBER)?.[0];
    if (number) return jsonNumber(number);
    const word = this.match(WORD)?.[0];
    if (!word) throw this.unexpected();
    return word === 'null' ? null : word === 'true';
  }

  private array(depth: number): JsonValue[] {
    const items: JsonValue[] = [];
    for (let isOpen = !this.take(']'); isOpen; isOpen = this.goesOn(']')) items.push(this.value(depth));
    return items;
  }

  private object(depth: number): JsonObject {
    const object: JsonObject = {};
    for (let isOpen = !this.take('}'); isOpen; isOpen = this.goesOn('}')) {
      setOwn(object, this.key(), this.value(depth));
    }
    return object;
  }

  /** Reads a key and its colon. */
  protected key(): string {
    const bare = this.opensString(this.peek()) ? undefined : this.grammar === 'lenient' && this.match(BARE_KEY)?.[0];
    if (!bare && !this.opensString(this.peek())) throw this.unexpected();
    const key = bare || this.string();
    if (!this.take(':')) throw this.unexpected();
    return key;
  }

  /** Steps over what follows an item, and says whether another item comes. */
  private goesOn(close: string): boolean {
    if (this.take(',')) return !(this.grammar === 'lenient' && this.take(close));
    if (this.take(close)) return false;
    throw this.unexpected();
  }

  private opensString(char: string | undefined): boolean {
    return char === '"' || (char === "'" && this.grammar !== 'strict');
  }

  private string(): string {
    const { text } = this;
    const quote = text.charCodeAt(this.at++);
    let value = '';
    let from = this.at;
    while (!this.done) {
      const code = text.charCodeAt(this.at);
      if (code === quote) return value + text.slice(from, this.at++);
      if (code === BACKSLASH) {
        value += text.slice(from, this.at) + this.escape();
        from = this.at;
      } else if (code < SPACE && this.grammar !== 'lenient') {
        throw this.fault(this.at, `A control character in a string must be escaped: ${JSON.stringify(text[this.at])}.`);
      } else this.at++;
    }
    throw this.unexpected();
  }

  private escape(): string {
    const start = this.at;
    const [written = '\\', hex, char = ''] = this.match(ESCAPE) ?? [];
    if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
    if (char === "'" && this.grammar !== 'strict') return char;
    const escaped = ESCAPED.get(char);
    if (escaped === undefined)
      throw this.fault(start, `${written} is not an escape. Write a backslash as two: \\${written}.`);
    return escaped;
  }

  private unexpected(): MockError {
    const before = this.text.slice(0, this.at).trimEnd();
    if (this.done) return this.fault(before.length, 'It ends too soon: a value, a quote or a bracket is missing.');
    const found = /^(?:"[^"\r\n]{0,30}"?|[\w.-]{1,30}|.)/su.exec(this.text.slice(this.at, this.at + 40))?.[0] ?? '';
    const mayLackComma = /^["{[]/.test(found) && /[\]}"\w]/.test(before.slice(-1));
    const hint = mayLackComma ? ' Is a comma or a colon missing before it?' : '';
    return this.fault(this.at, `Unexpected ${found.startsWith('"') ? found : JSON.stringify(found)}.${hint}`);
  }

  private fault(offset: number, cause: string): MockError {
    let line = 1;
    let lineStart = 0;
    for (let at = 0; at < offset; at++) {
      if (this.text[at] !== '\n' && (this.text[at] !== '\r' || this.text[at + 1] === '\n')) continue;
      line++;
      lineStart = at + 1;
    }
    return new MockError(`line ${line} column ${offset - lineStart + 1}: not valid JSON. ${cause}`, 400);
  }
}

/** Strict JSON, such as a request body. Bad input is a 400 that gives the line and column. */
export function parseJson(text: string, maxDepth: number = DEFAULT_LIMITS.maxDepth): JsonValue {
  return parseJsonAs('strict', text, maxDepth);
}

/** JSON as people write it: also comments, single quotes, trailing commas and bare keys. */
export function parseLenientJson(text: string, maxDepth: number = DEFAULT_LIMITS.maxDepth): JsonValue {
  return parseJsonAs('lenient', text, maxDepth);
}

export function parseJsonAs(grammar: JsonGrammar, text: string, maxDepth: number): JsonValue {
  return new JsonReader(text, grammar, maxDepth).document();
}
