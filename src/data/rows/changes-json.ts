import { stringifyJson } from '../../base/formats/json/json.js';
import type { TableModel } from '../model/model.js';
import { type Cell, OBJECT_SUFFIX, type Table } from '../model/table.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import type { SwitchedTable } from '../store/changes/switched-table.js';
import { sameCell, type TableChanges } from '../store/changes/table-changes.js';
import { nameKey } from '../store/database.js';
import { objectIn } from './body.js';
import { flatJson } from './edit-cells.js';
import type { Statements } from './statements.js';

type Cells = readonly Cell[];

interface Difference {
  readonly inserted: Cells[];
  readonly updated: [before: Cells, after: Cells][];
  readonly deleted: Cells[];
}

/** `{tables: {name: {inserted, updated, deleted}}}`, with tables by name and rows in the table's order. */
export function changesJson(statements: Statements, changeSet: ChangeSet): string {
  const tables = [...changeSet.tables].sort(([a], [b]) => (nameKey(a.table.name) < nameKey(b.table.name) ? -1 : 1));
  const members = tables.flatMap(([switched, changes]) => {
    const { table } = switched;
    const { inserted, updated, deleted } = pairByKey(table, differenceOf(switched, changes));
    if (inserted.length + updated.length + deleted.length === 0) return [];
    const { model } = statements.session.engine;
    const name = table.name.endsWith(OBJECT_SUFFIX) ? table.name.slice(0, -OBJECT_SUFFIX.length) : table.name;
    const rowOf = statements.rowMaker(model.table(table.name) ?? (model.objects.get(name) as TableModel));
    const json = (cells: Cells): string => {
      const [own, extra] = [flatJson(rowOf(0n, cells)), switched.file.extraFieldsOf(cells)];
      return extra === undefined ? own : stringifyJson({ ...objectIn(own), ...objectIn(extra) });
    };
    const pairs = updated.map(([before, after]) => `{"before":${json(before)},"after":${json(after)}}`);
    const lists = `"inserted":[${inserted.map(json)}],"updated":[${pairs}],"deleted":[${deleted.map(json)}]`;
    return [`${JSON.stringify(name)}:{${lists}}`];
  });
  return `{"tables":{${members.join(',')}}}`;
}

function differenceOf({ file }: SwitchedTable, { states }: TableChanges): Difference {
  const difference: Difference = { inserted: [], updated: [], deleted: [] };
  for (const id of BigInt64Array.from(states.keys()).sort()) {
    const before = file.get(id);
    const after = states.get(id);
    if (before && after && !file.isAnotherRow(after)) difference.updated.push([before, after]);
    else {
      if (before) difference.deleted.push(before);
      if (after) difference.inserted.push(after);
    }
  }
  return difference;
}

/** A row that was deleted and inserted again under its primary key, as `REPLACE` does, is the same row to a user. */
function pairByKey({ columns, primaryKey }: Table, difference: Difference): Difference {
  if (primaryKey.length === 0) return difference;
  const places = primaryKey.map((name) => columns.findIndex((column) => column.name === name));
  const keyOf = (cells: Cells): string => JSON.stringify(places.map((at) => String(cells[at])));
  const deleted = new Map(difference.deleted.map((cells) => [keyOf(cells), cells]));
  const { updated } = difference;
  const inserted = difference.inserted.filter((after) => {
    const before = deleted.get(keyOf(after));
    if (before && !before.every((cell, at) => sameCell(cell, after[at]))) updated.push([before, after]);
    return !deleted.delete(keyOf(after));
  });
  return { inserted, updated, deleted: [...deleted.values()] };
}
