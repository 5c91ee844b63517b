import type { VNode } from 'preact';
import type { JournalEntry, QueryTrace } from '../admin-types.js';
import { Code } from '../parts/code.js';
import { Card } from '../parts/http.js';
import { counted, duration } from '../wording.js';

interface Branch {
  readonly query: QueryTrace;
  readonly children: Branch[];
}

/** Queries come in the order in which they ran, so each belongs under the latest shallower one. */
function treeOf(queries: readonly QueryTrace[]): Branch[] {
  const roots: Branch[] = [];
  const open: Branch[] = [];
  for (const query of queries) {
    while ((open.at(-1)?.query.depth ?? -1) >= query.depth) open.pop();
    const branch = { query, children: [] };
    (open.at(-1)?.children ?? roots).push(branch);
    open.push(branch);
  }
  return roots;
}

function Branches({ branches }: { branches: readonly Branch[] }): VNode {
  return (
    <ol class="queries">
      {branches.map(({ query, children }, index) => (
        <li key={index}>
          <div class="query-head">
            <strong title={query.place}>{query.place.replaceAll('subqueries.', '').replace(/\.query$/, '')}</strong>
            <span class={`badge ${query.rows === 0 ? 'warning' : ''}`}>{counted(query.rows, 'row')}</span>
            <span class="muted">{duration(Number(query.ms))}</span>
          </div>
          <Code language="sql" text={query.sql} />
          <div class="values">
            {query.values.map((value, at) => (
              <code key={at}>
                <span class="number">?{at + 1}</span> = {value === '' ? <em class="muted">empty</em> : value}
              </code>
            ))}
            {query.valuesOmitted && <span class="muted">and {counted(query.valuesOmitted, 'more value')}</span>}
          </div>
          {children.length > 0 && <Branches branches={children} />}
        </li>
      ))}
    </ol>
  );
}

export function QueryTree({ entry: { queries = [], queriesOmitted = 0 } }: { entry: JournalEntry }): VNode | null {
  if (queries.length === 0) return null;
  return (
    <Card
      title="Queries"
      aside={<span class="muted">{counted(queries.length + queriesOmitted, 'query', 'queries')}</span>}
    >
      <Branches branches={treeOf(queries)} />
      {queriesOmitted > 0 && (
        <p class="remark">
          {counted(queriesOmitted, 'more query', 'more queries')} ran, and the journal did not keep them.
        </p>
      )}
    </Card>
  );
}
