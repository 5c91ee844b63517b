import { DEFAULT_LIMITS } from '../../errors/limits.js';
import { type JsonValue, stringifyJson } from './json.js';
import { JsonReader } from './parse-json.js';

/** Offsets in the text. */
interface Member {
  readonly key: string;
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
  readonly comma: number | undefined;
}

interface Outline {
  readonly open: number;
  readonly members: readonly Member[];
  readonly close: number;
}

class OutlineReader extends JsonReader {
  /** Of the object that starts at `offset`. Undefined for any other value. */
  outline(offset: number): Outline | undefined {
    this.at = offset;
    if (!this.take('{')) return undefined;
    const open = this.at - 1;
    const members: Member[] = [];
    while (!this.take('}')) {
      const start = this.at;
      const key = this.key();
      this.peek();
      const valueStart = this.at;
      this.value(0);
      const end = this.at;
      members.push({ key, start, valueStart, end, comma: this.take(',') ? this.at - 1 : undefined });
    }
    return { open, members, close: this.at - 1 };
  }
}

const splice = (text: string, start: number, end: number, piece = ''): string =>
  text.slice(0, start) + piece + text.slice(end);

const oneLine = (value: JsonValue): string =>
  stringifyJson(value, ' ').replace(
    /(\[)\n *|\n *(\])|\n */g,
    (_, open?: string, close?: string) => open ?? close ?? ' ',
  );

const nested = (keys: readonly string[], value: JsonValue): JsonValue =>
  keys.reduceRight((inner, key) => Object.fromEntries([[key, inner]]), value);

/** The line break and indentation before `offset`, if nothing else stands before it on its line. */
const marginAt = (text: string, offset: number): string | undefined =>
  /(?:\r\n?|\n)[^\S\r\n]*$/.exec(text.slice(0, offset))?.[0];

function withMember(text: string, { open, members, close }: Outline, member: string): string {
  const last = members.at(-1);
  const closing = marginAt(text, close);
  const margin = closing === undefined ? ' ' : ((last && marginAt(text, last.start)) ?? `${closing}  `);
  // After a comment at the end of the last line, which belongs to that line.
  const at = text.slice(0, close).trimEnd().length;
  const added = splice(text, at, at, margin + member + (close === open + 1 ? ' ' : ''));
  return last && last.comma === undefined ? splice(added, last.end, last.end, ',') : added;
}

function withoutMember(text: string, { members }: Outline, member: Member): string {
  const { start, end, comma } = member;
  const rest = comma === undefined ? text : splice(text, comma, comma + 1);
  const margin = marginAt(text, start);
  const from = margin && /^[ \t]*\r?\n/.test(rest.slice(end)) ? start - margin.length : start;
  const cut = splice(rest, from, rest[end] === ' ' ? end + 1 : end);
  const before = comma === undefined ? members.at(-2)?.comma : undefined;
  return before === undefined ? cut : splice(cut, before, before + 1);
}

/**
 * Sets the value at a path of keys, or removes it if `value` is undefined. The rest of the text stays as it is, with its
 * comments and layout. `text` must be an object in lenient JSON.
 */
export function editJson(text: string, path: readonly string[], value: JsonValue | undefined): string {
  const reader = new OutlineReader(text, 'lenient', DEFAULT_LIMITS.maxDepth);
  let outline = reader.outline(0) as Outline;
  for (const [depth, key] of path.entries()) {
    const below = path.slice(depth + 1);
    const member = outline.members.findLast((one) => one.key === key);
    const inner = member && below.length > 0 ? reader.outline(member.valueStart) : undefined;
    if (inner) outline = inner;
    else if (value !== undefined) {
      const written = oneLine(nested(below, value));
      if (member) return splice(text, member.valueStart, member.end, written);
      return withMember(text, outline, `${JSON.stringify(key)}: ${written}`);
    }
    // Again, because a key may be there twice.
    else return member && below.length === 0 ? editJson(withoutMember(text, outline, member), path, value) : text;
  }
  return text;
}
