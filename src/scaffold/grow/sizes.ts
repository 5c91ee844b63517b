import { counted, grouped } from '../../base/errors/counts.js';
import { MockError } from '../../base/errors/mock-error.js';
import { hashText } from '../made-up/random.js';
import { Layout } from './layout.js';
import { type Link, NO_PARENT, type Table } from './table.js';

/** Rows are numbered in 32 bits. */
const MOST_ROWS = 2 ** 31 - 1;
const MOST_ORDERS = 64;
/** Large samples get fewer orders, which each take memory. */
const ROWS_IN_ORDERS = 2 ** 20;

const depthOf = ({ leader }: Table): number => (leader ? depthOf(leader.parent) + 1 : 0);

/** The link to the parent that grows most. Of equals, the one that the key holds, then the nearest relative. */
function leaderOf(table: Table): Link | undefined {
  const { key } = table.sample.model;
  const isInKey = ({ reference }: Link): boolean => reference.columns.every((column) => key.includes(column));
  // A table with one row for each row of a parent cannot outgrow that parent.
  const limiting = table.links.filter(
    (link) =>
      !link.parents.includes(NO_PARENT) &&
      (link.fields.some(({ rule }) => rule?.unique) || (isInKey(link) && link.fields.length === key.length)),
  );
  const growthOf = ({ parent: { layout } }: Link): number => layout.root.count / layout.root.sampleCount;
  const limit = Math.min(...limiting.map(growthOf));
  const rank = (link: Link): number[] => [
    growthOf(link),
    Number(isInKey(link)),
    depthOf(link.parent),
    link.parents.filter((row) => row >= 0).length,
  ];
  const ranked = (limiting.length > 0 ? limiting : table.links)
    .filter((link) => link.parent.layout.grows && growthOf(link) <= limit && link.parents.some((row) => row >= 0))
    .map((link) => ({ link, rank: rank(link) }));
  ranked.sort((a, b) => a.rank.map((one, at) => (b.rank[at] ?? 0) - one).find((by) => by !== 0) ?? 0);
  return ranked[0]?.link;
}

/** Gives the named tables their sizes, and lets their children grow with them. */
export function setSizes(tables: readonly Table[], sizes: ReadonlyMap<Table, number>): void {
  const largest = Math.max(0, ...tables.map(({ rows }) => rows.length));
  const orderCount = Math.min(Math.ceil(ROWS_IN_ORDERS / (largest + 1)), MOST_ORDERS);
  for (const [table, size] of sizes) {
    const { name, rows, seed } = table;
    if (size < rows.length) {
      const cause = `it has ${counted(rows.length, 'sample row')}, which are all kept`;
      throw new MockError(`${name}=${size}: ${cause}. Ask for ${grouped(rows.length)} or more.`);
    }
    if (rows.length === 0 && size > 0)
      throw new MockError(`${name}=${size}: it has no row to model new ones on. Add at least one.`);
    table.layout = Layout.ofSize(rows.length, size, hashText(name, seed), orderCount);
  }

  const follow = (table: Table, passed: Set<Table>): void => {
    if (sizes.has(table) || table.leader || passed.has(table)) return;
    passed.add(table);
    for (const { parent } of table.links) follow(parent, passed);
    table.leader = leaderOf(table);
    if (table.leader) table.layout = table.leader.parent.layout.ofChildren(table.leader.parents);
  };
  // Among tables that refer to each other, one may find a growing parent only in a later round.
  const followers = (): number => tables.filter(({ leader }) => leader).length;
  for (let before = -1; before < followers(); ) {
    before = followers();
    const passed = new Set<Table>();
    for (const table of tables) follow(table, passed);
  }

  const tooLarge = tables.find(({ layout }) => layout.count > MOST_ROWS);
  if (tooLarge) {
    const { name, layout } = tooLarge;
    throw new MockError(`${name} would have ${counted(layout.count, 'row')}. The most is ${grouped(MOST_ROWS)}.`);
  }
}
