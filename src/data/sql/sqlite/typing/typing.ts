import type { Catalog, ParameterShape } from '../../dialect.js';
import { markerIndex, type Range, type Token, textOf } from '../../tokens.js';
import type { Constant, Rewrite } from './typed.js';

/** The state of one statement's translation. */
export class Typing {
  readonly warnings = new Set<string>();
  readonly jsonValues = { documents: [] as number[], paths: [] as number[] };
  /** The texts that the author compares a request's value with, as in `'${from}' = 'all' OR …`. */
  readonly sentinels = new Set<string>();
  /** By their first token. */
  readonly constants = new Map<number, Constant>();
  private names = 0;

  constructor(
    private readonly sql: string,
    readonly tokens: readonly Token[],
    readonly catalog: Catalog,
    readonly parameters: readonly ParameterShape[],
    readonly computedBooleans: boolean,
    readonly hasAsciiValues: boolean,
  ) {}

  written(range: Range): string {
    return textOf(this.sql, this.tokens, range);
  }

  /** The range as written, but for the parts, which lie inside it. A part with no tokens is an insertion. */
  splice(range: Range, parts: readonly (Rewrite | undefined)[]): () => string {
    return (): string => {
      const { sql, tokens } = this;
      let result = '';
      let copied = tokens[range.from]?.start ?? 0;
      for (const part of parts.filter((one) => one !== undefined).sort((a, b) => a.from - b.from || a.to - b.to)) {
        const end = tokens[part.to - 1]?.end ?? 0;
        const start = part.from === part.to ? end : (tokens[part.from]?.start ?? 0);
        const text = part.sql();
        if (text === sql.slice(start, end)) continue;
        // The spaces keep new text from running into its neighbours.
        result += `${sql.slice(copied, start)} ${text} `;
        copied = end;
      }
      return range.from < range.to ? result + sql.slice(copied, tokens[range.to - 1]?.end) : '';
    };
  }

  constantAt(at: number, constant: Constant): Constant {
    const known = this.constants.get(at) ?? constant;
    this.constants.set(at, known);
    return known;
  }

  /** The places of the request's values that stand anywhere in the range. */
  valuesIn({ from, to }: Range): number[] {
    return this.tokens.slice(from, to).flatMap((token) => (token.kind === 'marker' ? [markerIndex(token)] : []));
  }

  /** A quoted name that nothing else has. */
  newName(): string {
    return `"csvmock ${++this.names}"`;
  }
}
