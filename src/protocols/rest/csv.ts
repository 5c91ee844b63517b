import { parseJson } from '../../base/formats/json/parse-json.js';
import { csvOf } from '../../base/formats/text/write-csv.js';
import type { Row } from '../../data/rows/read.js';
import type { Run } from '../../data/transformer/run.js';
import type { View } from './view.js';

/** Whether `Accept` likes CSV better than JSON. */
export function wantsCsv(accept: readonly string[] | undefined): boolean {
  if (!accept?.some((value) => /text\/csv/i.test(value))) return false;
  const ranges = accept.flatMap((value) => value.split(','));
  const weights = ranges.map((range) => ({ range, weight: Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1) }));
  const [best] = weights
    .filter(({ range, weight }) => /text\/csv|json/i.test(range) && weight > 0)
    .sort((a, b) => b.weight - a.weight);
  return /text\/csv/i.test(best?.range ?? '');
}

/** What is embedded is JSON in its cell. */
export function listAsCsv(view: View, rows: readonly Row[], run: Run): string {
  const cells = rows.map((row) =>
    view.cells(row, run).map((json) => parseJson(json ?? 'null', Number.POSITIVE_INFINITY)),
  );
  return csvOf([view.fields, ...cells]);
}
