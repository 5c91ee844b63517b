import { type Block, type ColumnUse, type ResolvedSql, resultTerms } from '../sqlite/syntax/resolve.js';
import {
  type Expression,
  flatten,
  type Node,
  operandsOf,
  type Select,
  withoutBrackets,
} from '../sqlite/syntax/tree.js';
import { contains } from '../tokens.js';

/* What a select's aggregates and window functions make of the order in which they meet the rows. */

type Call = Node<'call'>;

export interface Calls {
  readonly grouping: readonly Call[];
  readonly windowed: readonly Call[];
  /** It has a row for each group, or one for all. */
  readonly isGrouped: boolean;
}

const LISTING = /^(?:GROUP_CONCAT|STRING_AGG|JSONB?_GROUP_(?:ARRAY|OBJECT))$/;
/** These window functions count rows, whatever the frame. */
const COUNTING = /^(?:ROW_NUMBER|NTILE|LAG|LEAD)$/;
const PICKING = /^(?:FIRST|LAST|NTH)_VALUE$/;
const RANKING = /^(?:(?:DENSE_|PERCENT_)?RANK|CUME_DIST)$/;

export const isListing = ({ name }: Call): boolean => LISTING.test(name);
export const isExtreme = ({ name }: Call): boolean => name === 'MIN' || name === 'MAX';

/** `aggregates` names the aggregate functions that the database has. */
export function callsOf(block: Block<Select>, aggregates: ReadonlySet<string>): Calls {
  const calls = flatten(resultTerms(block)).filter((node) => node.kind === 'call');
  const grouping = calls.filter(
    (call) => !call.window && aggregates.has(call.name) && !(isExtreme(call) && call.args.length > 1),
  );
  const isGrouped = grouping.length + block.node.group.length > 0;
  return { grouping, windowed: calls.filter(({ window }) => window), isGrouped };
}

/**
 * What the order of tied rows does to a window function: nothing; something that a further sort term settles; or
 * something that no term can settle, since it would also end the ties that the frame treats as one.
 */
export function tiesIn(resolved: ResolvedSql, select: Select, call: Call): 'harmless' | 'sortable' | 'unsortable' {
  const { name, window } = call;
  if (!window || RANKING.test(name)) return 'harmless';
  const frames = [window, ...(window.base === undefined ? [] : select.windows)].map(({ frame }) => frame);
  const words = frames.flatMap(({ from, to }) => resolved.tokens.slice(from, to).map(({ key }) => key));
  const countsRows = words.includes('ROWS');
  if (!countsRows && !COUNTING.test(name) && !PICKING.test(name) && !isListing(call)) return 'harmless';
  const ignoresPeers = words.length === 0 ? COUNTING.test(name) || name === 'FIRST_VALUE' : countsRows;
  return ignoresPeers && window.base === undefined && !words.includes('EXCLUDE') ? 'sortable' : 'unsortable';
}

/** The columns that a grouped select neither groups by nor aggregates. SQLite takes them from one row of the group. */
export function bareColumns(
  resolved: ResolvedSql,
  block: Block<Select>,
  { grouping }: Calls,
): Pick<ColumnUse, 'source'>[] {
  const identity = ({ source, name }: Pick<ColumnUse, 'source' | 'name'>): string =>
    `${block.sources.indexOf(source)}.${name}`;
  const spelling = (node: Expression): string => {
    const use = resolved.columnUse(withoutBrackets(node));
    return use?.block === block ? identity(use) : resolved.text(withoutBrackets(node));
  };
  const grouped = new Set(
    block.node.group.map((term) => {
      const selected = resolved.selectedBy(block, term, 'group');
      return selected?.source ? identity(selected) : spelling(selected?.expression ?? term);
    }),
  );
  const bareIn = (node: Expression): ColumnUse[] => {
    if (grouping.some((call) => call === node) || grouped.has(spelling(node))) return [];
    const names = 'query' in node ? [...resolved.references.keys()].filter((one) => contains(node.query, one)) : [node];
    const uses = names.flatMap((name) => resolved.columnUse(name) ?? []);
    return [
      ...uses.filter((use) => use.block === block && !grouped.has(identity(use))),
      ...operandsOf(node).flatMap(bareIn),
    ];
  };
  const terms = resultTerms(block).filter(
    (term) => !block.query?.order.includes(term) || !resolved.selectedBy(block, term, 'order'),
  );
  const starred = resolved.selected(block).flatMap((one) => (one.source && !grouped.has(identity(one)) ? [one] : []));
  return [...terms.flatMap(bareIn), ...starred];
}
