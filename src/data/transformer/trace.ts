import { quoteText } from '../model/table.js';
import type { Datum } from '../sql/dialect.js';
import type { QueryTrace, Trace, TraceReport } from './exchange.js';

const MOST_QUERIES = 50;
const MOST_VALUES = 20;
const LONGEST_VALUE = 200;
const LONGEST_SQL = 4_000;
const BYTES_PER_QUERY = 240;
const BYTES_PER_VALUE = 50;

interface Entry {
  readonly query: Pick<QueryTrace, 'place' | 'depth'>;
  readonly sql: string;
  readonly rows: number;
  readonly microseconds: number;
  readonly values: readonly Datum[];
  readonly valuesOmitted: number;
}

const clip = (text: string, longest: number): string => (text.length > longest ? `${text.slice(0, longest)}…` : text);

function showValue({ type, text }: Datum): string {
  if (type === 'null') return 'NULL';
  const isBare = type === 'integer' || type === 'decimal' || type === 'double' || type === 'boolean';
  return isBare ? clip(text, LONGEST_VALUE) : quoteText(clip(text, LONGEST_VALUE));
}

/** The first queries of one request. They are formatted only if someone reads them. */
export class QueryLog implements Trace {
  bytes = 0;
  private readonly entries: Entry[] = [];
  private omitted = 0;

  add(query: Entry['query'], sql: string, all: readonly Datum[], rows: number, ms: number): void {
    if (this.entries.length === MOST_QUERIES) {
      this.omitted++;
      return;
    }
    const values = all.length > MOST_VALUES ? all.slice(0, MOST_VALUES) : all;
    this.entries.push({
      query,
      sql,
      rows,
      microseconds: Math.round(ms * 1000),
      values,
      valuesOmitted: all.length - values.length,
    });
    this.bytes += BYTES_PER_QUERY + (sql.length > LONGEST_SQL ? sql.length : 0);
    for (const { text } of values) this.bytes += BYTES_PER_VALUE + text.length;
  }

  report(): TraceReport {
    const queries = this.entries.map(
      ({ query: { place, depth }, sql, values, valuesOmitted, rows, microseconds }): QueryTrace => ({
        place,
        depth,
        sql: clip(sql, LONGEST_SQL),
        values: values.map(showValue),
        ...(valuesOmitted > 0 && { valuesOmitted }),
        rows,
        ms: microseconds / 1000,
      }),
    );
    return { queries, omitted: this.omitted };
  }
}

/** A trace that another process made. */
export function reportedTrace(report: TraceReport): Trace {
  return { bytes: JSON.stringify(report).length, report: () => report };
}

export const NO_TRACE: Trace = reportedTrace({ queries: [], omitted: 0 });
