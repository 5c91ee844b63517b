import { MockError } from '../../../base/errors/mock-error.js';
import type { Column, ColumnType } from '../../model/table.js';
import type { HeaderColumn } from '../headers/header.js';
import { candidates } from '../inference/candidates.js';
import { ColumnEvidence, type Witness } from '../inference/column-evidence.js';
import { brokenType, typeColumn } from '../inference/column-types.js';
import type { Epoch } from '../inference/day-numbers.js';
import { NULL_WORDS } from '../inference/null-words.js';
import type { Reading } from '../inference/reading.js';
import { type CsvOptions, placeOf, settingName, showCell } from '../options.js';
import { asItIs, asJson, asText, asType, type Store } from './storing.js';
import { type Kind, kindOf, textOf, type Value } from './value.js';

/** In a sheet people type `NULL` among numbers, and a mixed column is text. JSON must come back as it went in. */
export type Format = { readonly name: 'sheet'; readonly epoch: Epoch } | { readonly name: 'json' };

/** How a column is stored, given its values so far. */
export interface Storage {
  readonly column: Column;
  readonly store: Store;
  readonly reading?: Reading | undefined;
  readonly warning?: string | undefined;
  /** An error, unless a later value settles it. */
  readonly doubt?: string | undefined;
}

const NOUNS: Readonly<Record<Kind, string>> = {
  boolean: 'true or false',
  integer: 'a number',
  decimal: 'a number',
  long: 'a number',
  date: 'a date',
  timestamp: 'a date',
  text: 'text',
  json: 'an array or object',
};

/** Only text is in quotes, so that a message can tell 1 from "1". */
function shown(kind: Kind, { cell }: Witness): string {
  return kind === 'text' || kind === 'json' ? showCell(cell) : showCell(cell).slice(1, -1);
}

/** Finds the type of a column whose cells each have their own. */
export class ValueColumn {
  /** The first value of each kind, in the order in which they came. */
  private readonly kinds = new Map<Kind, Witness>();
  private lastKind: Kind | undefined;
  private nullWord: Witness | undefined;
  private bigInteger: Witness | undefined;
  /** Text is read as in a CSV file only where a setting asks for it. */
  private readonly texts: ColumnEvidence | undefined;
  /** What a sheet's text would be in a CSV file. It is only for a warning. */
  private readonly lookalike: ColumnEvidence | undefined;
  private readonly fitsDeclared: Store | undefined;
  private readonly epoch: Epoch | undefined;
  private readonly takesNullWords: boolean;

  constructor(
    private readonly options: CsvOptions,
    readonly header: HeaderColumn,
    private readonly format: Format,
    isKey: boolean,
  ) {
    const { name, declared } = header;
    const { dateFormat, nullValues } = options.settings;
    this.epoch = format.name === 'sheet' ? format.epoch : undefined;
    this.takesNullWords = !nullValues && !isKey && (format.name === 'sheet' || declared !== undefined);
    this.fitsDeclared = declared && asType(declared, undefined, this.epoch);
    const isAsked = declared ? !this.keepsText(declared) : dateFormat !== undefined;
    const readings = isAsked ? candidates(options, name, declared) : [];
    const asked = readings.filter(
      ({ type, doubt }) => declared || (!doubt && (type === 'date' || type === 'timestamp')),
    );
    this.texts = isAsked ? new ColumnEvidence(0, asked, new Set(), true) : undefined;
    const isWatched = format.name === 'sheet' && !declared;
    const guesses = isWatched ? candidates(options, name, undefined) : [];
    this.lookalike = isWatched ? new ColumnEvidence(0, guesses, new Set(), false) : undefined;
  }

  get first(): Witness | undefined {
    return this.kinds.values().next().value ?? this.nullWord;
  }

  /** Whether the text is null, if the column is not of text. */
  isNull(text: string): boolean {
    if (this.takesNullWords && NULL_WORDS.has(text)) return true;
    return (this.format.name === 'sheet' || this.header.declared !== undefined) && text.trim() === '';
  }

  /** Throws for a value that breaks the declared type. */
  observe(rows: readonly (readonly Value[])[], lines: readonly number[], index: number): void {
    const texts = { rows: [] as string[][], lines: [] as number[] };
    const needsTexts = this.texts !== undefined || Boolean(this.lookalike?.groups.length);
    for (let at = 0; at < rows.length; at++) {
      const [value = null, line = 0] = [rows[at]?.[index], lines[at]];
      if (value === null) continue;
      if (typeof value === 'string') {
        if (this.isNull(value)) {
          this.nullWord ??= { line, cell: value };
          continue;
        }
        if (needsTexts) {
          texts.rows.push([value]);
          texts.lines.push(line);
        }
      } else if (this.header.declared && this.fitsDeclared?.(value) === undefined) {
        throw new MockError(
          brokenType(this.options, this.header.name, this.header.declared, { line, cell: textOf(value) }),
        );
      } else if (typeof value === 'bigint') this.bigInteger ??= { line, cell: textOf(value) };
      const kind = kindOf(value);
      if (kind !== this.lastKind && !this.kinds.has(kind)) this.kinds.set(kind, { line, cell: textOf(value) });
      this.lastKind = kind;
    }
    this.texts?.observe(texts);
    this.lookalike?.observe(texts);
  }

  storage(): Storage {
    const { name, declared } = this.header;
    const read = this.texts && typeColumn(this.options, { ...this.header, evidence: this.texts }, false);
    const { dateFormat, dateOrder } = read?.column ?? {};
    const as = (type: ColumnType): Storage => ({
      column: {
        name,
        type,
        ...(declared && { isDeclared: true }),
        ...(dateFormat && { dateFormat }),
        ...(dateOrder && { dateOrder }),
      },
      store: type === 'json' && this.keepsText(type) ? asJson : asType(type, read?.reading, this.epoch),
      reading: read?.reading,
    });
    if (declared) return { ...as(declared), doubt: read?.doubt?.message };
    const kinds = new Set([...this.kinds.keys()].map((kind) => (kind === 'text' && read?.reading?.type) || kind));
    const are = (...wanted: readonly string[]): boolean => [...kinds].every((kind) => wanted.includes(kind));
    const only = (['text', 'integer', 'boolean', 'date', 'json'] as const).find((type) => are(type));
    if (only) return { ...as(only), warning: only === 'text' ? this.storedAsText() : undefined };
    if (are('date', 'timestamp')) return as('timestamp');
    if (are('integer', 'decimal') && !this.bigInteger) return as('decimal');
    return are('integer', 'decimal', 'long') ? this.tooLong() : this.mixed(are);
  }

  /** Whether a column of this type holds text as it is. */
  keepsText(type: ColumnType): boolean {
    return type === 'text' || (type === 'json' && this.format.name === 'json');
  }

  /** Digits alone are passed over: they are stored as text to keep a code. */
  private storedAsText(): string | undefined {
    const { lookalike } = this;
    const type = lookalike?.groups.flat().find((reading) => lookalike.isTrusted(reading))?.type;
    if (!lookalike?.widening || type === undefined || type === 'integer') return undefined;
    const cause = `${shown('text', lookalike.widening)} looks like a ${type}, but is stored as text, so the column sorts and compares as text`;
    return this.warned('text', asText, lookalike.widening, `${cause}. Declare it "${type}" or "text"`).warning;
  }

  private tooLong(): Storage {
    const witness = this.kinds.get('long') ?? this.bigInteger ?? { line: 0, cell: '' };
    const cause = `${shown('long', witness)} has more digits than a decimal holds, so the column is served exactly but compares as text`;
    return this.warned('json', asJson, witness, `${cause}. To round it, declare it "decimal"`);
  }

  private mixed(are: (...kinds: readonly Kind[]) => boolean): Storage {
    const { name } = this.header;
    const isJson = this.format.name === 'json';
    if (isJson && are('text', 'date', 'timestamp')) return { column: { name, type: 'text' }, store: asText };
    const [[firstKind = 'text', first = { line: 0, cell: '' }] = [], ...later] = this.kinds;
    const [kind = 'text', witness = { line: 0, cell: '' }] =
      later.find(([other]) => NOUNS[other] !== NOUNS[firstKind]) ?? [];
    const earlier = `${shown(firstKind, first)} ${isJson ? 'on line' : 'in row'} ${first.line}`;
    const cause = `${shown(kind, witness)} is ${NOUNS[kind]}, but ${earlier} is ${NOUNS[firstKind]}, so`;
    const fix = 'Give the column one type';
    if (!isJson) return this.warned('text', asText, witness, `${cause} the column is text. ${fix}`);
    if (!are('integer', 'decimal', 'text', 'date', 'timestamp')) {
      return this.warned('json', asJson, witness, `${cause} the column is JSON and compares as its JSON text. ${fix}`);
    }
    const storage = this.warned('text', asItIs, witness, `${cause} 1 and "1" are different values in it. ${fix}`);
    // SQLite converts nothing that goes into such a column.
    return { ...storage, column: { ...storage.column, declaration: 'BLOB' } };
  }

  private warned(type: ColumnType, store: Store, witness: Witness, message: string): Storage {
    const { name } = this.header;
    const place = placeOf(this.options, witness.line, name);
    const warning = `${place}: ${message} in ${settingName(this.options, 'columns')}.`;
    return { column: { name, type, widenedBy: witness }, store, warning };
  }
}
