import { refuseSpecial } from './parse-expression.js';
import { needLiteral } from './parse-literal.js';
import { Reader, refusal, type Url, unsupported } from './reader.js';
import type { KeyPart, Segment } from './tree.js';

const ENDS = ['$count', '$value', '$metadata', '$batch'];
const NO_NAME = /(?=[-\d]|[^/(]*['-])/y;
const NAMED = /(?=[\p{L}_][^\s=,()']*\s*=)/uy;

/** What follows the service's root and its slash, percent-decoded. It is empty for the root itself. */
export function parsePath(path: string, url: Url): Segment[] {
  const reader = new Reader('the path', path, url);
  const segments: Segment[] = [];
  while (!reader.done) {
    reader.deepen();
    const last = segments.at(-1)?.name;
    if (last && ENDS.includes(last.text)) throw refusal(reader.place, `nothing can follow ${last.text}.`);
    if (last && reader.match(NO_NAME))
      throw unsupported(reader.place, 'a key that is not in brackets, as in orders(1),');
    const name = reader.name('a name');
    if (!ENDS.includes(name.text)) refuseSpecial(name);
    segments.push({ name, key: reader.take('(') && !reader.take(')') ? parseKey(reader) : undefined });
    if (!reader.skip('/') && !reader.done) throw reader.expected('"/"');
  }
  return segments;
}

function parseKey(reader: Reader): KeyPart[] {
  const parts = reader.list((): KeyPart => {
    const name = reader.match(NAMED) && reader.name('a property');
    if (name) reader.need('=');
    return { name, value: needLiteral(reader) };
  });
  reader.need(')');
  return parts;
}
