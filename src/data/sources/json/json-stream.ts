import { MockError } from '../../../base/errors/mock-error.js';
import { decodeFile, type TextPiece } from '../../../base/formats/text/decode-file.js';
import type { ByteRange } from '../../model/table.js';

/** Past this, an open bracket is a mistake, and reading on would fill the memory. */
const MOST_VALUE_LENGTH = 64 * 1024 * 1024;
/** The text lacks the byte-order mark. */
const UTF8_MARK_BYTES = 3;
const [QUOTE, BACKSLASH, FEED, RETURN, COMMA, COLON, SPACE] = [34, 92, 10, 13, 44, 58, 32];

/** One value as the file spells it. It is not yet known to be valid. */
export interface Written {
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

/** Cuts values out of a JSON file of any size, by their brackets and quotes alone. */
export class JsonStream {
  bytesRead = 0;
  private readonly pieces: AsyncGenerator<TextPiece>;
  private text = '';
  private at = 0;
  private line = 1;
  /** Where in `text` the line started. It is negative if that was in an earlier piece. */
  private lineStart = 0;
  private lastReturn = Number.NaN;
  /** The file's bytes before `text[counted.at]`. Undefined unless it is valid UTF-8 so far. */
  private counted: { readonly at: number; readonly bytes: number } | undefined = { at: 0, bytes: 0 };

  /** With `onInvalid`, bytes that are not of the encoding are an error. */
  constructor(
    private readonly file: string,
    path: string,
    encoding: string,
    private readonly onInvalid?: (line: number, encoding: string) => MockError,
    range?: ByteRange,
  ) {
    this.pieces = decodeFile(path, encoding, range);
    this.line = range?.line ?? 1;
    this.lineStart = 1 - (range?.column ?? 1);
  }

  /** Where the next character is, if its byte is known. */
  position(): { readonly byte: number; readonly line: number; readonly column: number } | undefined {
    const byte = this.countBytes(this.at);
    return byte === undefined ? undefined : { byte, line: this.line, column: this.at - this.lineStart + 1 };
  }

  async close(): Promise<void> {
    await this.pieces.return(undefined);
  }

  /** The next character after spaces, or the empty string at the end. */
  async peek(): Promise<string> {
    while (!this.peekInPiece() && (await this.fill()));
    return this.text.charAt(this.at);
  }

  async take(char: string): Promise<boolean> {
    const isNext = (await this.peek()) === char;
    if (isNext) this.at++;
    return isNext;
  }

  async expect(char: string): Promise<void> {
    if (!(await this.take(char))) throw await this.unexpected();
  }

  async unexpected(hint = ''): Promise<MockError> {
    const char = await this.peek();
    const cause = char
      ? `Unexpected ${JSON.stringify(char)}.`
      : 'It ends too soon: a value, a quote or a bracket is missing.';
    const place = `${this.file} line ${this.line} column ${this.at - this.lineStart + 1}`;
    return new MockError(`${place}: not valid JSON. ${cause}${hint}`);
  }

  /** The next value, and any objects after it that are already read. An `await` for each would be slow. */
  async values(areInArray: boolean): Promise<Written[]> {
    const found = [await this.value()];
    for (;;) {
      const { at, line, lineStart, lastReturn } = this;
      const object = this.objectInPiece(areInArray);
      if (!object) {
        Object.assign(this, { at, line, lineStart, lastReturn });
        return found;
      }
      found.push(object);
    }
  }

  async value(): Promise<Written> {
    if (!/["{[\w-]/.test(await this.peek())) throw await this.unexpected();
    const [line, column] = [this.line, this.at - this.lineStart + 1];
    const state = { depth: 0, inString: false, isEscaped: false };
    let text = '';
    for (;;) {
      const from = this.at;
      const isWhole = this.scan(state);
      text += this.text.slice(from, this.at);
      if (text.length > MOST_VALUE_LENGTH) {
        throw new MockError(
          `${this.file} line ${line}: the value that starts here is over 64 MB. Is a bracket missing?`,
        );
      }
      if (isWhole || !(await this.fill())) return { text, line, column };
    }
  }

  private peekInPiece(): string {
    for (; this.at < this.text.length; this.at++) {
      const code = this.text.charCodeAt(this.at);
      if (code === FEED || code === RETURN) this.breakLine(code, this.at);
      else if (code !== SPACE && code !== 9) return this.text.charAt(this.at);
    }
    return '';
  }

  private objectInPiece(isAfterComma: boolean): Written | undefined {
    if (isAfterComma && this.peekInPiece() !== ',') return undefined;
    if (isAfterComma) this.at++;
    if (this.peekInPiece() !== '{') return undefined;
    const { at: from, line, lineStart } = this;
    if (!this.scan({ depth: 0, inString: false, isEscaped: false })) return undefined;
    return { text: this.text.slice(from, this.at), line, column: from - lineStart + 1 };
  }

  /** Steps to the end of the value, or else of the piece. */
  private scan(state: { depth: number; inString: boolean; isEscaped: boolean }): boolean {
    const { text } = this;
    let { depth, inString, isEscaped } = state;
    let [at, isWhole] = [this.at, false];
    for (; at < text.length && !isWhole; at++) {
      const code = text.charCodeAt(at);
      const isBreak = code === FEED || code === RETURN;
      if (inString) {
        // A string cannot hold a line break, so the value is cut short for the parser to refuse.
        if (isBreak) break;
        inString = isEscaped || code !== QUOTE;
        isEscaped = !isEscaped && code === BACKSLASH;
        isWhole = !inString && depth === 0;
      } else if (code === QUOTE) inString = true;
      else if (code === 91 || code === 123) depth++;
      else if (depth === 0 && (code <= SPACE || code === COMMA || code === COLON || code === 93 || code === 125)) break;
      else if (code === 93 || code === 125) isWhole = --depth === 0;
      else if (isBreak) this.breakLine(code, at);
    }
    this.at = at;
    state.depth = depth;
    state.inString = inString;
    state.isEscaped = isEscaped;
    return isWhole || at < text.length;
  }

  private breakLine(code: number, at: number): void {
    if (code === RETURN || this.lastReturn !== at - 1) this.line++;
    if (code === RETURN) this.lastReturn = at;
    this.lineStart = at + 1;
  }

  private countBytes(at: number): number | undefined {
    const { counted } = this;
    this.counted = counted && { at, bytes: counted.bytes + Buffer.byteLength(this.text.slice(counted.at, at)) };
    return this.counted?.bytes;
  }

  private async fill(): Promise<boolean> {
    const { done, value: piece } = await this.pieces.next();
    if (done) return false;
    if (piece.invalidAt >= 0 && this.onInvalid) {
      throw this.onInvalid(this.line + piece.text.slice(0, piece.invalidAt).split('\n').length - 1, piece.encoding);
    }
    const before = this.bytesRead === 0 && piece.isMarked ? UTF8_MARK_BYTES : this.countBytes(this.text.length);
    const isCountable = before !== undefined && piece.encoding === 'utf-8' && piece.invalidAt < 0;
    this.counted = isCountable ? { at: 0, bytes: before } : undefined;
    this.lineStart -= this.text.length;
    this.lastReturn -= this.text.length;
    this.text = piece.text;
    this.at = 0;
    this.bytesRead = piece.bytesRead;
    return true;
  }
}
