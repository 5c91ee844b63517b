import { createHash } from 'node:crypto';
import { MockError } from '../../base/errors/mock-error.js';
import { allOf, call, cell, constant, type Expression, ROW_NUMBER } from '../expressions/expression.js';
import type { TableModel } from '../model/model.js';
import { numberDatum } from '../sql/datum.js';
import type { Datum, ValueType } from '../sql/dialect.js';
import type { OrderTerm, Row } from './read.js';

const NUMBER_TYPES: readonly ValueType[] = ['integer', 'decimal', 'double'];
const OTHER_TYPES: readonly ValueType[] = ['null', 'text', 'boolean', 'date', 'time', 'timestamp'];

/** An order of a table's rows in which no two tie, and the cursors that name a place in it. */
export class Order {
  readonly terms: readonly OrderTerm[];
  /** What must be selected beyond a row's own cells to make its cursor. */
  readonly computed: Expression[] = [];
  /** Where each term's value is among a row's cells. */
  private readonly positions: readonly number[];

  constructor(
    private readonly table: TableModel,
    asked: readonly OrderTerm[] = table.key.map((column) => ({ by: cell(column) })),
  ) {
    const ownPosition = ({ by }: OrderTerm): number => {
      if (by.kind === 'rowNumber') return table.columns.length;
      return by.kind === 'column' && !by.via?.length ? table.columns.indexOf(by.column) : -1;
    };
    const own = asked.map(ownPosition);
    const isUnique =
      own.includes(table.columns.length) ||
      (table.isKeyDeclared && table.key.every((column) => own.includes(table.columns.indexOf(column))));
    const varying = asked.filter(({ by }) => by.kind !== 'value');
    this.terms = isUnique ? varying : [...varying, { by: ROW_NUMBER }];
    this.positions = this.terms.map((term) => {
      const at = ownPosition(term);
      return at >= 0 ? at : table.columns.length + this.computed.push(term.by);
    });
  }

  cursorOf(row: Row): string {
    const values = this.positions.map((at) => row.datumAt(at)).map(({ type, text }) => [type, text]);
    return Buffer.from(JSON.stringify([this.fingerprint(), ...values])).toString('base64url');
  }

  /**
   * The conditions whose rows, one condition after another, are those behind the cursor. Each is one stretch of an
   * index, so a page costs the same at any depth.
   */
  stretchesAfter(cursor: string): Expression[] {
    const values = this.read(cursor);
    const equal = this.terms.map(({ by }, at): Expression => {
      const value = values[at] as Datum;
      return value.type === 'null' ? call('isNull', by) : call('eq', by, constant(value));
    });
    const stretches = this.terms.map((term, at) =>
      beyond(term, values[at] as Datum).map((condition) => allOf([...equal.slice(0, at), condition]) as Expression),
    );
    return stretches.reverse().flat();
  }

  private read(cursor: string): Datum[] {
    try {
      const [fingerprint, ...pairs] = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as [
        string,
        ...[ValueType, string][],
      ];
      const isSound = ([type, text]: [ValueType, string]): boolean =>
        typeof text === 'string' &&
        (NUMBER_TYPES.includes(type) ? /^-?\d[\d.e+-]*$/i.test(text) : OTHER_TYPES.includes(type));
      if (fingerprint === this.fingerprint() && pairs.length === this.terms.length && pairs.every(isSound))
        return pairs.map(([type, text]) => (type === 'integer' ? numberDatum(text) : { type, text }));
    } catch {
      // Text that is no JSON gets the same answer as a cursor of another list.
    }
    throw new MockError('the cursor is not one that this list gave in this order. Start again without it.', 400);
  }

  private fingerprint(): string {
    const terms = this.terms.map(({ by, descending }) => [
      by.kind === 'column' ? by.column.name : by.kind,
      !!descending,
    ]);
    return createHash('sha256')
      .update(JSON.stringify([this.table.name, terms]))
      .digest('base64url')
      .slice(0, 6);
  }
}

function beyond({ by, descending = false, isNullHighest = false }: OrderTerm, value: Datum): Expression[] {
  const areNullsLast = descending !== isNullHighest;
  if (value.type === 'null') return areNullsLast ? [] : [call('notNull', by)];
  const further = call(descending ? 'lt' : 'gt', by, constant(value));
  return areNullsLast && by.kind !== 'rowNumber' ? [further, call('isNull', by)] : [further];
}
