import type { GraphQLFormattedError, GraphQLObjectType, GraphQLSchema } from 'graphql';
import type { JsonObject } from '../../../base/formats/json/json.js';
import type { ApiCall } from '../../../data/rows/protocol.js';
import { type Embedding, Row } from '../../../data/rows/read.js';
import { badData, type FieldError, fieldErrorOf } from '../errors.js';
import type { Operation, Selected, Selections } from './selections.js';
import { argumentsOf } from './values.js';

/** Gives JSON text, with every digit of a number. */
export type Print<Source> = (source: Source) => string;

/** What a field of the schema means. It adds what the field needs to the read above, and gives the field's printer. */
export type Binding<Source> = (field: Field) => Print<Source>;

/** An object type with the bindings of its fields, for one kind of source: a table's row, a page, a JSON object. */
export interface Shape<Source> {
  readonly type: GraphQLObjectType;
  readonly fields: ReadonlyMap<string, Binding<Source>>;
}

/** What the fields below a read ask of it. It is complete once they are planned. */
export interface Needs {
  readonly embed: Embedding[];
  withTotal: boolean;
  /** False for a connection of which only the total is asked. */
  withRows: boolean;
}

export const noNeeds = (): Needs => ({ embed: [], withTotal: false, withRows: false });

const NO_ARGUMENTS: JsonObject = {};
/** A field that fails in one row often fails in all. */
const MOST_ERRORS_OF_A_FIELD = 100;
/** A row counts again for each time that aliases give it as many fields as its type has, or this many. */
const FIELDS_OF_A_ROW = 10;
const VALUES_BETWEEN_CHECKS = 2 ** 16;
/** Thrown past a place that must not be null, once its error is recorded. */
const NULL_ABOVE = Symbol('null above');

/** One field of one request. */
export class Field {
  readonly args: JsonObject;

  constructor(
    readonly execution: Execution,
    readonly selected: Selected,
    /** Of the read that gives the field's source. */
    readonly needs: Needs,
  ) {
    const { definition, node } = selected;
    this.args =
      definition.args.length === 0
        ? NO_ARGUMENTS
        : argumentsOf(definition.args, node.arguments ?? [], execution.variables);
  }

  /** Plans the field's own selections. */
  object<Source>(shape: Shape<Source>, needs = this.needs): Print<Source> {
    return this.execution.object(this.selected.below, shape, needs);
  }

  list<Item>(print: Print<Item>, areNonNull: boolean): Print<readonly Item[]> {
    const { execution, selected } = this;
    return (items): string => {
      let json = '';
      for (let at = 0; at < items.length; at++)
        json += (at > 0 ? ',' : '') + execution.value(print, items[at] as Item, at, areNonNull, selected);
      return `[${json}]`;
    };
  }
}

/** Runs one operation: it plans all fields, and then each root field makes its one tree of reads and prints it. */
export class Execution {
  readonly errors: GraphQLFormattedError[] = [];
  private readonly path: (string | number)[] = [];
  private errorCounts: Map<Selected, number> | undefined;
  private values = 0;
  private rows = 0;

  constructor(
    readonly call: ApiCall,
    readonly schema: GraphQLSchema,
    readonly variables: JsonObject,
  ) {}

  /** Gives `data`. */
  run(operation: Operation, root: Shape<undefined>): string {
    try {
      return this.object(operation.selections(this.variables), root, noNeeds())(undefined);
    } catch (error) {
      if (error === NULL_ABOVE) return 'null';
      throw error;
    }
  }

  object<Source>(selections: Selections, shape: Shape<Source>, needs: Needs): Print<Source> {
    const steps = selections(shape.type).map((selected, at) => ({
      selected,
      start: `${at > 0 ? ',' : ''}"${selected.key}":`,
      print: this.plan(selected, shape, needs),
    }));
    const rows = Math.max(1, Math.floor(steps.length / Math.max(FIELDS_OF_A_ROW, shape.fields.size)));
    return (source): string => {
      if (source instanceof Row) this.countRows(rows);
      let json = '{';
      for (const { selected, start, print } of steps)
        json += start + this.value(print, source, selected.key, selected.isNonNull, selected);
      return `${json}}`;
    };
  }

  /** A field's value or a list's item. An error makes it null, or else the nearest place above that may be null. */
  value<Source>(print: Print<Source>, source: Source, key: string | number, isNonNull: boolean, of: Selected): string {
    // A large answer must give way to other requests, as a slow query does.
    if (++this.values % VALUES_BETWEEN_CHECKS === 0) this.call.run.session.checkTime();
    this.path.push(key);
    try {
      const json = print(source);
      if (isNonNull && json === 'null') throw badData(`"${of.definition.name}" has no value, but must not be null.`);
      return json;
    } catch (error) {
      if (error !== NULL_ABOVE) this.record(fieldErrorOf(error), of);
      if (isNonNull) throw NULL_ABOVE;
      return 'null';
    } finally {
      this.path.pop();
    }
  }

  /** The row API counts the rows that it reads, but aliases can print each many times. */
  private countRows(rows: number): void {
    const { session } = this.call.run;
    this.rows += rows;
    if (this.rows > session.engine.limits.maxRows) session.countRows(this.rows);
  }

  private plan<Source>(selected: Selected, { type, fields }: Shape<Source>, needs: Needs): Print<Source> {
    const binding = fields.get(selected.definition.name);
    // Every field has a binding but `__typename`.
    if (!binding) return (): string => `"${type.name}"`;
    try {
      return binding(new Field(this, selected, needs));
    } catch (error) {
      const fault = fieldErrorOf(error);
      return (): never => {
        throw fault;
      };
    }
  }

  private record({ message, code, fields }: FieldError, selected: Selected): void {
    this.errorCounts ??= new Map();
    const count = this.errorCounts.get(selected) ?? 0;
    if (count >= MOST_ERRORS_OF_A_FIELD) return;
    this.errorCounts.set(selected, count + 1);
    const { loc } = selected.node;
    const locations = loc && [{ line: loc.startToken.line, column: loc.startToken.column }];
    this.errors.push({ message, locations, path: [...this.path], extensions: { code, fields } });
  }
}
