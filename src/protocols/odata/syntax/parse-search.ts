import { type Reader, refusal } from './reader.js';
import type { Search } from './tree.js';

/** A keyword with nothing after it is a word to search for. */
const OR = /\s+OR\s+(?=[^\s);])/y;
const AND = /\s+(?!OR\s+[^\s);])(?:AND\s+)?(?=[^\s);])/y;
const NOT = /NOT\s+(?=[^\s);])/y;
const PHRASE = /"((?:[^"\\]|\\["\\])+)"/y;
/** What someone has typed so far, whatever it holds. */
const TYPED = /'([^']*(?:''[^']*)*)'(?=$|[);])/y;

/** Inside `$expand`, a `;` ends it. */
export function parseSearch(reader: Reader, isNested: boolean): Search {
  const word = isNested ? /[^\s()";]+/y : /[^\s()"]+/y;
  const joined = (operator: 'and' | 'or', between: RegExp, part: () => Search): Search => {
    const operands = [part()];
    while (reader.match(between)) operands.push(part());
    return operands.length > 1 ? { operator, operands } : (operands[0] as Search);
  };
  const either = (): Search => joined('or', OR, () => joined('and', AND, term));
  const term = (): Search => {
    if (reader.match(NOT)) return { operator: 'not', operands: [reader.nested(term)] };
    if (reader.take('(')) {
      const inner = reader.nested(either);
      reader.need(')');
      return inner;
    }
    const text = reader.match(PHRASE)?.[1]?.replace(/\\(.)/g, '$1') ?? reader.match(word)?.[0];
    if (text !== undefined) return text;
    throw reader.sees('"') ? refusal(reader.place, 'the phrase is empty or has no end.') : reader.expected('a word');
  };
  return reader.match(TYPED)?.[1]?.replaceAll("''", "'") ?? either();
}
