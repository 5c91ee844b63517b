import { spelledDatum } from '../../../src/data/sql/datum.js';
import { fill } from '../../../src/data/sql/fill.js';
import { Query } from '../../../src/data/transformer/query.js';

/** The statement that would run, and SQLite's plan for it. */
export function planOf({ engine }, sql, values = {}) {
  const query = new Query(sql, 'query', 0, []);
  const { layout, holes } = query.layOut(query.inputs.map(({ name }) => values[name] && [spelledDatum(values[name])]));
  const { prepared, bindings } = engine.prepare(layout, fill(layout, holes));
  const steps = engine.database.sqlite.prepare(`EXPLAIN QUERY PLAN ${prepared.source}`).all(bindings.map(() => null));
  return { source: prepared.source, plan: steps.map(({ detail }) => detail).join('\n') };
}
