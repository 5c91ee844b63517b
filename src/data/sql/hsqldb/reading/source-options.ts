import { MockError } from '../../../../base/errors/mock-error.js';
import { suggestion } from '../../../../base/errors/nearest.js';
import { createDecoder } from '../../../../base/formats/text/decode.js';

/** What `SET TABLE … SOURCE` says. */
export interface SourceOptions {
  readonly file: string;
  readonly separator: string;
  /** The separator after a VARCHAR cell. */
  readonly textSeparator: string;
  readonly quote: string | undefined;
  readonly ignoreFirst: boolean;
  /** ISO-8859-1 if absent. */
  readonly encoding: string | undefined;
}

const KNOWN = 'fs vs lvs qc quoted all_quoted ignore_first encoding cache_rows cache_size cache_scale cache_size_scale';

const ESCAPES: Readonly<Record<string, string>> = {
  semi: ';',
  quote: '"',
  space: ' ',
  apos: "'",
  colon: ':',
  comma: ',',
  t: '\t',
  '\\': '\\',
};

function separatorOf(name: string, written: string | undefined): string | undefined {
  if (written === undefined) return undefined;
  const text = written.replace(
    /\\(semi|quote|space|apos|colon|comma|t|\\)/g,
    (all, key: string) => ESCAPES[key] ?? all,
  );
  if (/^[^\r\n]+$/.test(text) && (name !== 'qc' || text.length === 1)) return text;
  throw new MockError(`SOURCE option ${name}=${written}: write a character,  \\semi, \\t or \\space.`);
}

/** Java also knows encodings by names such as `Cp1252`, `ISO8859_1`, `MS932` and `UnicodeLittle`. Throws for an unknown one. */
function encodingOf(written: string | undefined): string | undefined {
  if (written === undefined) return undefined;
  const name = written.replace(/^(?:x-)?ms(?=\d)/i, 'cp').replace(/^unicode(?:big|little)?$/i, 'utf-16');
  createDecoder(name);
  return name;
}

function readOptions(parts: readonly string[], warn: (message: string) => void): Map<string, string> {
  const options = new Map<string, string>();
  for (const part of parts.filter((text) => text.trim() !== '')) {
    const [written = '', ...value] = part.split('=');
    const name = written
      .trim()
      .toLowerCase()
      .replace(/^textdb\./, '');
    const known = KNOWN.split(' ');
    if (known.includes(name)) options.set(name, value.join('=').replace(/^ +| +$/g, ''));
    else warn(`unknown SOURCE option "${name}".${suggestion(name, known)}`);
  }
  return options;
}

export function parseSource(source: string, defaults: string, warn: (message: string) => void): SourceOptions {
  const [file = '', ...parts] = source.split(';');
  const options = readOptions([...defaults.split(';'), ...parts], warn);
  const isTrue = (name: string): boolean => options.get(name)?.toLowerCase() === 'true';
  const separator = separatorOf('fs', options.get('fs')) ?? ',';
  const quoted = !options.has('quoted') || isTrue('quoted') || isTrue('all_quoted');
  return {
    file: file.trim(),
    separator,
    textSeparator: separatorOf('vs', options.get('vs')) ?? separator,
    quote: quoted ? (separatorOf('qc', options.get('qc')) ?? '"') : undefined,
    ignoreFirst: isTrue('ignore_first'),
    encoding: encodingOf(options.get('encoding')),
  };
}
