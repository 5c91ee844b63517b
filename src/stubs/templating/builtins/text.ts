import { MockError } from '../../../base/errors/mock-error.js';
import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import { isMissing, isTruthy, OneOrMore, Rendered, textOf, type Value } from '../values.js';
import {
  assignOrGive,
  type Call,
  cached,
  flagOption,
  type Helper,
  type HelperTable,
  SoftError,
  shown,
  softly,
  subject,
  textOption,
  wholeNumber,
  wholeOption,
} from './call.js';
import { stringFormat } from './string-format.js';

const everyMatch = cached((source) => compileJavaRegex(source, { global: true }));

/** An empty or missing value gives the second value, which is how `{{upper name "none"}}` has a default. */
function ofText(change: (text: string, call: Call) => Value, hasDefault = false): Helper {
  return (call): Value => {
    const [value, fallback] = call.values;
    if (isMissing(value) || textOf(value) === '') return hasDefault ? fallback : undefined;
    return change(textOf(value), call);
  };
}

/** `share` is the part of the padding that goes on the left. */
function padded(share: number): Helper {
  return ofText((text, call) => {
    const size = wholeOption(call, 'size');
    if (size === undefined) throw new MockError('the option size is missing.');
    call.scope.rendering.spend(size);
    const pad = textOption(call, 'pad') || ' ';
    return text.padStart(text.length + Math.floor((size - text.length) * share), pad).padEnd(size, pad);
  });
}

function replaced(text: string, target: string, replacement: string, { scope }: Call): string {
  const pieces = target === '' ? ['', ...text, ''] : text.split(target);
  scope.rendering.spend(pieces.length * replacement.length);
  return pieces.join(replacement);
}

function wrapped(text: string, width: number): string {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const line = lines.at(-1);
    if (line !== undefined && line.length + word.length < width) lines[lines.length - 1] = `${line} ${word}`;
    else if (word !== '') lines.push(word);
  }
  return lines.join('\n');
}

const regexExtract: Helper = (call) => {
  const [value, source, variable] = call.values;
  const groups: Value[] = [];
  for (const match of textOf(value).matchAll(softly(() => everyMatch(textOf(source))))) {
    if (isMissing(variable)) return match[0];
    groups.push(...match.slice(1));
  }
  if (groups.length > 0) return assignOrGive(call, variable, new OneOrMore(groups));
  if (call.options.has('default')) return call.options.get('default');
  throw new SoftError(`nothing matches ${shown(source)}.`);
};

export const TEXT_HELPERS: HelperTable = {
  upper: ofText((text) => text.toUpperCase(), true),
  lower: ofText((text) => text.toLowerCase(), true),
  capitalizeFirst: ofText((text) => text.replace(/^./u, (letter) => letter.toUpperCase()), true),
  capitalize: ofText(
    (text, call) =>
      (flagOption(call, 'fully') ? text.toLowerCase() : text).replace(/(?<!\S)\S/gu, (letter) => letter.toUpperCase()),
    true,
  ),
  slugify: ofText(
    (text) =>
      text
        .trim()
        .replace(/[^\p{L}\s]/gu, '')
        .replace(/\s/g, '-')
        .toLowerCase(),
    true,
  ),
  stripTags: ofText((text) => text.replace(/<[^<>]*>/g, ''), true),
  ljust: padded(0),
  center: padded(0.5),
  rjust: padded(1),
  cut: ofText((text, call) => replaced(text, textOf(call.values[1] ?? ' '), '', call)),
  replace: ofText((text, call) => replaced(text, textOf(call.values[1]), textOf(call.values[2]), call)),
  substring: ofText((text, { values: [, start, end] }) =>
    text.slice(wholeNumber(start, 'the start'), isMissing(end) ? undefined : wholeNumber(end, 'the end')),
  ),
  abbreviate: ofText((text, { values }) => {
    const width = wholeNumber(values[1], 'the width');
    if (width < 4) throw new MockError('the width must be 4 or more.');
    return text.length > width ? `${text.slice(0, width - 3)}...` : text;
  }),
  wordWrap: ofText((text, { values }) => wrapped(text, wholeNumber(values[1], 'the width'))),
  defaultIfEmpty: ({ values: [value, fallback] }) => (isTruthy(value) ? textOf(value) : fallback),
  yesno: ({ values: [value], options }) => {
    const word = isMissing(value) ? 'maybe' : isTruthy(value) ? 'yes' : 'no';
    return options.get(word) ?? word;
  },
  trim: (call) => {
    const text = textOf(subject(call)).trim();
    return call.block ? new Rendered(text) : text;
  },
  stringFormat,
  regexExtract,
};
