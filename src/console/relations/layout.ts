import type { ModelReport, ReferenceReport } from '../admin-types.js';

/** In pixels. relations.css has the same heights. */
export const BOX_WIDTH = 230;
const HEAD_HEIGHT = 32;
const ROW_HEIGHT = 24;
const GAP_X = 80;
const GAP_Y = 28;
const MARGIN = 36;
/** A wider table shows the columns that have a part in a relation or a rule, and fills up with its first ones. */
const MOST_COLUMNS = 12;

export interface Box {
  readonly table: ModelReport;
  readonly columns: ModelReport['columns'];
  readonly x: number;
  readonly y: number;
}

export interface Line {
  readonly child: string;
  readonly reference: ReferenceReport;
  /** An SVG path, from the child's column to the parent's. */
  readonly path: string;
}

export interface Layout {
  readonly boxes: readonly Box[];
  readonly lines: readonly Line[];
  readonly width: number;
  readonly height: number;
}

function shownColumns(table: ModelReport, references: readonly ReferenceReport[]): ModelReport['columns'] {
  const named = [
    ...table.key,
    ...table.references.flatMap(({ columns }) => columns),
    ...references.flatMap((one) => (one.table === table.name ? one.parentColumns : [])),
  ];
  const needed = table.columns.filter(({ name, rule }) => rule || named.includes(name));
  const others = table.columns
    .filter((column) => !needed.includes(column))
    .slice(0, Math.max(MOST_COLUMNS - needed.length, 0));
  return table.columns.filter((column) => needed.includes(column) || others.includes(column));
}

/** Parents stand to the left of their children, and as near to them as they can. A circle is cut where it closes. */
function lanesOf(tables: readonly ModelReport[]): Map<string, number> {
  const byName = new Map(tables.map((table) => [table.name, table]));
  const lanes = new Map<string, number>();
  const laneOf = (name: string): number => {
    if (!lanes.has(name)) {
      lanes.set(name, -1);
      lanes.set(name, Math.max(-1, ...(byName.get(name)?.references ?? []).map(({ table }) => laneOf(table))) + 1);
    }
    return lanes.get(name) ?? 0;
  };
  for (const { name } of tables.toSorted((a, b) => laneOf(b.name) - laneOf(a.name))) {
    const children = tables.filter(
      (child) => child.name !== name && child.references.some(({ table }) => table === name),
    );
    if (children.length > 0)
      lanes.set(name, Math.max(laneOf(name), Math.min(...children.map((child) => laneOf(child.name))) - 1));
  }
  return lanes;
}

const heightOf = ({ table, columns }: Box): number =>
  HEAD_HEIGHT + (columns.length + Number(columns.length < table.columns.length)) * ROW_HEIGHT;

const yOf = (box: Box, column: string | undefined): number =>
  box.y + HEAD_HEIGHT + (box.columns.findIndex(({ name }) => name === column) + 0.5) * ROW_HEIGHT;

function pathOf(child: Box, parent: Box, { columns, parentColumns }: ReferenceReport): string {
  const [fromY, toY] = [yOf(child, columns[0]), yOf(parent, parentColumns[0])];
  const [fromSide, toSide] = [child.x < parent.x ? 1 : -1, child.x > parent.x ? 1 : -1];
  const [fromX, toX] = [child.x + (fromSide > 0 ? BOX_WIDTH : 0), parent.x + (toSide > 0 ? BOX_WIDTH : 0)];
  const bend = GAP_X / 2;
  return `M${fromX} ${fromY}C${fromX + fromSide * bend} ${fromY} ${toX + toSide * bend} ${toY} ${toX} ${toY}`;
}

export function layOut(tables: readonly ModelReport[]): Layout {
  const references = tables.flatMap((table) => table.references);
  const lanes = lanesOf(tables);
  const laneCount = Math.max(Math.ceil(Math.sqrt(tables.length)), ...[...lanes.values()].map((lane) => lane + 1));
  const bottoms = Array.from({ length: laneCount }, () => MARGIN / 2);
  const boxes = new Map<string, Box>();
  const place = (table: ModelReport, lane: number): void => {
    const box = {
      table,
      columns: shownColumns(table, references),
      x: MARGIN + lane * (BOX_WIDTH + GAP_X),
      y: bottoms[lane] ?? 0,
    };
    boxes.set(table.name, box);
    bottoms[lane] = box.y + heightOf(box) + GAP_Y;
  };
  const isRelated = (table: ModelReport): boolean =>
    table.references.length > 0 || references.some((one) => one.table === table.name);
  // In the order of their parents, so that few lines cross.
  const parentsY = (table: ModelReport): number => {
    const ys = table.references.flatMap((one) => boxes.get(one.table)?.y ?? []);
    return ys.length === 0 ? Number.MAX_SAFE_INTEGER : ys.reduce((sum, y) => sum + y) / ys.length;
  };
  for (const lane of bottoms.keys()) {
    const own = tables.filter((table) => isRelated(table) && lanes.get(table.name) === lane);
    for (const table of own.sort((a, b) => parentsY(a) - parentsY(b))) place(table, lane);
  }
  for (const table of tables) if (!isRelated(table)) place(table, bottoms.indexOf(Math.min(...bottoms)));

  const lines = [...boxes.values()].flatMap((child) =>
    child.table.references.flatMap((reference) => {
      const parent = boxes.get(reference.table);
      return parent ? { child: child.table.name, reference, path: pathOf(child, parent, reference) } : [];
    }),
  );
  const width = Math.max(0, ...[...boxes.values()].map(({ x }) => x)) + BOX_WIDTH + MARGIN;
  return { boxes: [...boxes.values()], lines, width, height: Math.max(...bottoms) };
}
