import type { Datum } from '../sql/dialect.js';
import type { QueryTrace, Trace, TraceReport } from './exchange.js';
import type { Query } from './query.js';

const MOST_QUERIES = 50;
const MOST_VALUES = 20;
const LONGEST_VALUE = 200;
const LONGEST_SQL = 4_000;
const BYTES_PER_QUERY = 160;

interface Entry {
  readonly query: Query;
  readonly sql: string;
  readonly values: readonly Datum[];
  readonly rows: number;
  readonly ms: number;
}

const clip = (text: string, longest: number): string => (text.length > longest ? `${text.slice(0, longest)}…` : text);

function showValue({ type, text }: Datum): string {
  if (type === 'null') return 'NULL';
  const isBare = type === 'integer' || type === 'decimal' || type === 'double' || type === 'boolean';
  return isBare ? clip(text, LONGEST_VALUE) : `'${clip(text, LONGEST_VALUE).replaceAll("'", "''")}'`;
}

/** The first queries of one request. It keeps references only, and formats them if it is ever read. */
export class QueryLog implements Trace {
  bytes = 0;
  private entries: Entry[] | undefined;
  private omitted = 0;

  add(query: Query, sql: string, values: readonly Datum[], rows: number, ms: number): void {
    if (this.entries?.length === MOST_QUERIES) {
      this.omitted++;
      return;
    }
    const entry = { query, sql, values: values.length > MOST_VALUES ? values.slice(0, MOST_VALUES) : values, rows, ms };
    if (this.entries) this.entries.push(entry);
    else this.entries = [entry];
    this.bytes += BYTES_PER_QUERY + (sql.length > LONGEST_SQL ? sql.length : 0);
    for (const { text } of entry.values) this.bytes += 64 + text.length;
  }

  report(): TraceReport {
    const queries = (this.entries ?? []).map(
      ({ query: { place, depth }, sql, values, rows, ms }): QueryTrace => ({
        place,
        depth,
        sql: clip(sql, LONGEST_SQL),
        values: values.map(showValue),
        rows,
        ms: Math.round(ms * 1000) / 1000,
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
