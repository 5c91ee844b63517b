import { createRequire } from 'node:module';
import type Handlebars from 'handlebars';
import { MockError, messageOf } from '../../base/errors/mock-error.js';

type Parser = Pick<typeof Handlebars, 'parse'>;

const QUOTED = String.raw`"(?:[^"]|(?<=\\)")*(?<!\\)"|'(?:[^']|(?<=\\)')*(?<!\\)'|\[[^\]]*\]`;
const LEFT_ALONE = String.raw`\{\{~?!--.*?--~?\}\}|\{\{~?!.*?\}\}|\{\{\{\{.*?\{\{\{\{/.*?\}\}\}\}`;
const TAG = new RegExp(
  String.raw`${LEFT_ALONE}|(\{\{~?\{)((?:${QUOTED}|[^}"'[])*)(\}~?\}\})|(\{\{)((?:${QUOTED}|[^}"'[])*)(\}\})`,
  'gs',
);
const LETTERS = String.raw`[^\s!"#%-,./;->@[-^\x60{-~]`;
const AFTER_DOT = String.raw`(?<=[^\s.]\.|[^\s.~]\/|\.\/)`;
const AT_WORD = String.raw`(?<![^\s(=./#^&>~{])`;
/** Names that Handlebars.js takes only in brackets: a literal's spelling after a dot, `undefined`, and one with an @. */
const NAME = [
  String.raw`${AFTER_DOT}(?:-?\d+|true|false|null)|(?<=[^\s.]\.)(?:this|@${LETTERS}+)`,
  `${AT_WORD}(?:undefined|${LETTERS}+(?:@${LETTERS}*)+)`,
].join('|');
/**
 * Stand-ins for a NUL, which Handlebars.js takes for the end of the text, and for an @ in a block parameter, where it
 * takes no brackets. No valid text has half a surrogate pair.
 */
const [NUL, AT] = ['\ud800nul', '\ud800at'];
const TOKEN = new RegExp(
  String.raw`${QUOTED}|\sas\s+\|[^|]*\||(?<=[\s=(])(-?(?:\d+(?:\.\d+)?|\.\d+))(?=[\s)~]|$)|(${NAME})(?=[\s)./~=]|$)`,
  'g',
);

let parser: Parser | undefined;

/**
 * Handlebars only parses: its compiler would generate code, and has other rules of scope than WireMock's.
 * Its parser alone loads in a quarter of the time.
 */
export function parseTemplate(source: string): hbs.AST.Program {
  parser ??= createRequire(import.meta.url)('handlebars/dist/cjs/handlebars/compiler/base.js') as Parser;
  try {
    const text = respell(source.replaceAll('\0', NUL));
    const program = parser.parse(text, { ignoreStandalone: true });
    return text.includes(NUL) || text.includes(AT) ? withoutStandIns(program) : program;
  } catch (error) {
    throw new MockError(`not a valid template: ${syntaxFault(messageOf(error))}`);
  }
}

function withoutStandIns(program: hbs.AST.Program): hbs.AST.Program {
  const restore = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? value.replaceAll(NUL, '\0').replaceAll(AT, '@') : value;
  return JSON.parse(JSON.stringify(program), restore) as hbs.AST.Program;
}

/** Rewrites what WireMock's Handlebars accepts and Handlebars.js does not, without moving anything to another line. */
function respell(source: string): string {
  // A backslash before a tag is text in WireMock, and Handlebars.js takes two for one.
  const text = source.replaceAll('\\{{', '\\\\{{');
  return text.replace(TAG, (written: string, ...groups: (string | number | undefined)[]) => {
    const [open, inside, close] = groups.slice(0, 6).filter((group) => typeof group === 'string');
    if (inside === undefined) return written;
    // An empty comment keeps a JSON object's closing brace apart from the tag's.
    const apart = text[Number(groups[6]) + written.length] === '}' && !`${inside}${close}`.includes('~') ? '{{!}}' : '';
    return open + inside.replace(TOKEN, respellToken) + close + apart;
  });
}

/** A number that JavaScript would spell differently travels as the variable `@[2.0]`. */
function respellToken(written: string, number: string | undefined, segment: string | undefined): string {
  if (number !== undefined && String(Number(number)) !== number) return `@[${number}]`;
  if (/^\sas\s/.test(written)) return written.replaceAll('@', AT);
  return segment === undefined ? written : `[${segment}]`;
}

function syntaxFault(message: string): string {
  const [, opened, closed, at] = /^(.*) doesn't match (.*) - (\d+):\d+$/.exec(message) ?? [];
  if (at) return `line ${at}: {{#${opened}}} is closed by {{/${closed}}}.`;
  const [, line, near] = /^\w+ error on line (\d+).*\n(.*)/.exec(message) ?? [];
  if (line === undefined) return message;
  if (message.endsWith("got 'EOF'")) return `line ${line}: it ends before a tag or block is closed.`;
  return `line ${line}: cannot read the tag near ${JSON.stringify(near)}.`;
}
