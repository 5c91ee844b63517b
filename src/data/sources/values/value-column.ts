import { MockError } from '../../../base/errors/mock-error.js';
import type { Cell, Column, ColumnType } from '../../model/table.js';
import type { HeaderColumn } from '../headers/header.js';
import { candidates } from '../inference/candidates.js';
import { type CellOnLine, ColumnEvidence } from '../inference/column-evidence.js';
import { brokenType, typeColumn } from '../inference/column-types.js';
import { type Epoch, timestampOfDayNumber } from '../inference/day-numbers.js';
import { NULL_WORDS } from '../inference/null-words.js';
import type { Reading } from '../inference/reading.js';
import { placeOf, settingName, showCell, type TableOptions } from '../options.js';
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
function shown(kind: Kind, { cell }: CellOnLine): string {
  return kind === 'text' || kind === 'json' ? showCell(cell) : showCell(cell).slice(1, -1);
}

/** Finds the type of a column whose cells each have their own. */
export class ValueColumn {
  /** The first value of each kind, in the order in which they came. */
  private readonly kinds = new Map<Kind, CellOnLine>();
  private lastKind: Kind | undefined;
  private nullWord: CellOnLine | undefined;
  private bigInteger: CellOnLine | undefined;
  /** The column's text cells, if a setting asks for them to be read as dates or numbers. */
  private readonly texts: ColumnEvidence | undefined;
  /** What a sheet's text would be in a CSV file. It is only for a warning. */
  private readonly lookalike: ColumnEvidence | undefined;
  private readonly fitsDeclared: Store | undefined;
  private readonly epoch: Epoch | undefined;
  private readonly takesNullWords: boolean;

  constructor(
    private readonly options: TableOptions,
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

  get first(): CellOnLine | undefined {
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

  /** The warning for dates or decimals that a sheet stores as text. Integers get none: they are mostly codes. */
  private storedAsText(): string | undefined {
    const { lookalike } = this;
    const type = lookalike?.groups.flat().find((reading) => lookalike.isTrusted(reading))?.type;
    if (!lookalike?.widening || type === undefined || type === 'integer') return undefined;
    const cause = `${shown('text', lookalike.widening)} looks like a ${type}, but is stored as text, so the column sorts and compares as text`;
    return this.warned('text', asText, lookalike.widening, `${cause}. Declare it "${type}" or "text"`).warning;
  }

  private tooLong(): Storage {
    const example = this.kinds.get('long') ?? this.bigInteger ?? { line: 0, cell: '' };
    const cause = `${shown('long', example)} has more digits than a decimal holds, so the column is served exactly but compares as text`;
    return this.warned('json', asJson, example, `${cause}. To round it, declare it "decimal"`);
  }

  private mixed(are: (...kinds: readonly Kind[]) => boolean): Storage {
    const { name } = this.header;
    const isJson = this.format.name === 'json';
    if (isJson && are('text', 'date', 'timestamp')) return { column: { name, type: 'text' }, store: asText };
    const [[firstKind = 'text', first = { line: 0, cell: '' }] = [], ...later] = this.kinds;
    const [kind = 'text', example = { line: 0, cell: '' }] =
      later.find(([other]) => NOUNS[other] !== NOUNS[firstKind]) ?? [];
    const earlier = `${shown(firstKind, first)} ${isJson ? 'on line' : 'in row'} ${first.line}`;
    const cause = `${shown(kind, example)} is ${NOUNS[kind]}, but ${earlier} is ${NOUNS[firstKind]}, so`;
    const fix = 'Give the column one type';
    if (!isJson) return this.warned('text', asText, example, `${cause} the column is text. ${fix}`);
    if (!are('integer', 'decimal', 'text', 'date', 'timestamp')) {
      return this.warned('json', asJson, example, `${cause} the column is JSON and compares as its JSON text. ${fix}`);
    }
    const storage = this.warned('text', asItIs, example, `${cause} 1 and "1" are different values in it. ${fix}`);
    // SQLite converts nothing that goes into such a column.
    return { ...storage, column: { ...storage.column, declaration: 'BLOB' } };
  }

  private warned(type: ColumnType, store: Store, example: CellOnLine, message: string): Storage {
    const { name } = this.header;
    const place = placeOf(this.options, example.line, name);
    const warning = `${place}: ${message} in ${settingName(this.options, 'columns')}.`;
    return { column: { name, type, widenedBy: example }, store, warning };
  }
}

/** Undefined if the value does not fit the column. */
type Store = (value: NonNullable<Value>) => Cell | undefined;

const asText: Store = textOf;

const asJson: Store = (value) => {
  const kind = kindOf(value);
  return kind === 'text' || kind === 'date' || kind === 'timestamp' ? JSON.stringify(textOf(value)) : textOf(value);
};

/** For a column in which numbers stay numbers and strings stay strings. */
const asItIs: Store = (value) => (typeof value === 'object' || typeof value === 'boolean' ? textOf(value) : value);

function asMoment(value: NonNullable<Value>, epoch: Epoch | undefined): string | undefined {
  if (typeof value === 'object') return value.kind === 'date' || value.kind === 'timestamp' ? value.text : undefined;
  const timestamp = typeof value === 'number' && epoch ? timestampOfDayNumber(value, epoch) : undefined;
  return Number.isInteger(value) ? timestamp?.slice(0, 10) : timestamp;
}

/** Stores values as `type`. `reading` is for those that are text, and `epoch` for numbers that are days. */
function asType(type: ColumnType, reading: Reading | undefined, epoch: Epoch | undefined): Store {
  if (type === 'text') return asText;
  const own = ownStore(type, epoch);
  return (value) => (typeof value === 'string' ? reading?.read(value.trim()) : own(value));
}

function ownStore(type: ColumnType, epoch: Epoch | undefined): Store {
  switch (type) {
    case 'integer':
      return (value) =>
        typeof value === 'bigint' || Number.isSafeInteger(value) ? (value as number | bigint) : undefined;
    case 'decimal':
      return (value) => {
        if (typeof value === 'number') return value;
        const number = typeof value === 'bigint' || kindOf(value) === 'long' ? Number(textOf(value)) : Number.NaN;
        return Number.isFinite(number) ? number : undefined;
      };
    case 'boolean':
      return (value) => (typeof value === 'boolean' || value === 0 || value === 1 ? Number(value) : undefined);
    case 'date':
      return (value) => /^(.{10})(?:[T ]00:00(?::00(?:\.0+)?)?Z?)?$/.exec(asMoment(value, epoch) ?? '')?.[1];
    case 'timestamp':
      return (value) => asMoment(value, epoch);
    default:
      return asJson;
  }
}
