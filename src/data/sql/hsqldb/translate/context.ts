import { MockError } from '../../../../base/errors/mock-error.js';
import { localNow } from '../../../../base/formats/dates/sql-moment.js';
import type { Cell } from '../../../model/table.js';
import type { Binding, ParameterShape } from '../../dialect.js';
import type { Script } from '../script/declarations.js';
import { FROM_TEXT } from '../values/from-text.js';
import { BIGINT, type Filled, type SqlType, TIMESTAMP } from '../values/types.js';
import { atom, literal, type Value } from './value.js';

const MAX_DEPTH = 300;
const MAX_STEPS = 200_000;

function parameterType({ type, scale }: ParameterShape): SqlType {
  if (type === 'integer') return BIGINT;
  return type === 'timestamp' ? TIMESTAMP : { kind: type, scale };
}

function parameterReader(index: number, type: SqlType): Binding {
  if (type.kind === 'integer') return (values) => BigInt(values[index]?.text ?? 0);
  const read = FROM_TEXT[type.kind];
  return (values) => read(values[index]?.text ?? '', type) ?? null;
}

/** The state of one statement's translation. */
export class Context {
  readonly bindings: Binding[] = [];
  private readonly markers = new Map<string, string>();
  private aliases = 0;
  private depth = 0;
  private steps = 0;

  constructor(
    readonly script: Script,
    private readonly parameters: readonly ParameterShape[],
    /** Throws if the SQLite table of this name is not in service. */
    readonly requireTable: (storedName: string) => void,
  ) {}

  newAlias(): string {
    return `_t${++this.aliases}`;
  }

  /** Every recursive step passes through here, which bounds the call stack and the work. */
  nested<Result>(step: () => Result): Result {
    if (++this.depth > MAX_DEPTH) throw new MockError(`the SQL is nested over ${MAX_DEPTH} levels deep.`);
    if (++this.steps > MAX_STEPS) throw new MockError('the SQL is too large to translate.');
    const result = step();
    this.depth--;
    return result;
  }

  parameter(index: number): Value {
    const shape = this.parameters[index];
    if (!shape) throw new MockError(`syntax error near "?${index + 1}": write a placeholder such as \${name}.`);
    const type = parameterType(shape);
    return this.bind(type, `?${index}`, parameterReader(index, type));
  }

  /** The time at which the statement runs, the same wherever it is used. */
  now(): Value {
    return this.bind(TIMESTAMP, 'now', localNow);
  }

  /** Applies `change` to a constant ahead of the statement, so that no row pays for it. `name` identifies `change`. */
  mapConstant(value: Value, type: SqlType, name: string, change: (cell: Filled) => Cell): Value | undefined {
    const apply = (cell: Cell): Cell => (cell === null ? null : change(cell));
    if (value.literal) return literal(type, apply(value.literal.cell));
    if (!value.bound) return undefined;
    const { key, read } = value.bound;
    return this.bind(type, `${key} ${name}`, (values) => apply(read(values)));
  }

  private bind(type: SqlType, key: string, read: Binding): Value {
    const marker = this.markers.get(key) ?? `?${this.bindings.push(read)}`;
    this.markers.set(key, marker);
    return { ...atom(type, marker), bound: { key, read } };
  }
}
