import { MockError } from '../../../base/errors/mock-error.js';
import { Scanner } from '../../../base/formats/text/scanner.js';
import type { Fields } from '../../../stubs/url-encoding.js';
import type { Name, Place } from './tree.js';

const SPACES = /[ \t\r\n]+/y;
/** Also `$count`, and a qualified name such as `Edm.String`. */
const NAME = /\$?[\p{L}\p{Nl}_][\p{L}\p{Nl}\p{Nd}\p{Mn}\p{Mc}\p{Pc}\p{Cf}.]*/uy;

export function refusal({ part, at }: Place, cause: string, status = 400): MockError {
  return new MockError(`${part}, character ${at + 1}: ${cause}`, status);
}

/** For what OData has and this service has not. */
export const unsupported = (place: Place, what: string): MockError => refusal(place, `${what} is not supported.`, 501);

/** What the readers of one URL share. */
export interface Url {
  /** Holds the values of aliases such as `@name`. */
  readonly query: Fields;
  readonly maxDepth: number;
}

/** A place in a path or in the value of an option, which is already percent-decoded. */
export class Reader extends Scanner {
  depth = 0;
  /** How much text its aliases have stood for. */
  aliased = 0;

  constructor(
    private readonly part: string,
    text: string,
    readonly url: Url,
  ) {
    super(text);
  }

  get place(): Place {
    return { part: this.part, at: this.at };
  }

  spaces(): boolean {
    return this.match(SPACES) !== undefined;
  }

  /** Steps over `mark` and the spaces around it, if it comes next. */
  take(mark: string): boolean {
    const start = this.at;
    this.spaces();
    if (!this.skip(mark)) {
      this.at = start;
      return false;
    }
    // What follows a closing bracket may be an operator, which needs its space.
    if (mark !== ')' && mark !== ']') this.spaces();
    return true;
  }

  need(mark: string): void {
    if (!this.take(mark)) throw this.expected(`"${mark}"`);
  }

  name(what: string): Name {
    const { place } = this;
    const text = this.match(NAME)?.[0];
    if (text === undefined) throw this.expected(what);
    return { text, place };
  }

  list<Item>(item: () => Item, separator = ','): Item[] {
    const items = [item()];
    while (this.take(separator)) items.push(item());
    return items;
  }

  deepen(): void {
    const { maxDepth } = this.url;
    if (++this.depth > maxDepth) throw refusal(this.place, `it nests deeper than --max-depth, which is ${maxDepth}.`);
  }

  nested<Result>(read: () => Result): Result {
    const { depth } = this;
    this.deepen();
    const result = read();
    this.depth = depth;
    return result;
  }

  /** Reads all of the text. */
  whole<Result>(read: (reader: Reader) => Result): Result {
    this.spaces();
    const result = read(this);
    this.spaces();
    if (!this.done) throw this.expected('the end');
    return result;
  }

  expected(what: string): MockError {
    this.spaces();
    const found = this.done ? 'the text ends' : `found ${JSON.stringify(this.text.slice(this.at, this.at + 20))}`;
    return refusal(this.place, `expected ${what}, but ${found}.`);
  }
}
