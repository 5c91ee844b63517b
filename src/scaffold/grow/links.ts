import { MockError } from '../../base/errors/mock-error.js';
import { type JsonValue, jsonNumber, textOrJson } from '../../base/formats/json/json.js';
import type { Reference } from '../../data/model/model.js';
import { hashText, Random } from '../made-up/random.js';
import { type Field, identity, type Link, MISSING_PARENT, NO_PARENT, type Table } from './table.js';

/** Undefined where no sample finds its parent, so that the names have probably misled. */
export function linkOf(table: Table, parent: Table, reference: Reference): Link | undefined {
  const [fields, parentFields] = [table.fieldsOf(reference.columns), parent.fieldsOf(reference.parentColumns)];
  const rows = new Map(parent.rows.map((row, at) => [identity(row, parentFields), at] as const).toReversed());
  const parents = Int32Array.from(table.rows, (row) => {
    const key = identity(row, fields);
    return key === undefined ? NO_PARENT : (rows.get(key) ?? MISSING_PARENT);
  });
  const isDoubtful = parents.includes(MISSING_PARENT) && parents.every((row) => row < 0) && !reference.onDelete;
  if (isDoubtful || parent.rows.length === 0) return undefined;
  for (const [sample, row] of table.rows.entries()) {
    if (parents[sample] === MISSING_PARENT)
      for (const [at, field] of fields.entries()) parentFields[at]?.reserved.push(row[field.at] ?? '');
    else if (parents[sample] === NO_PARENT && fields.every(({ rule }) => rule?.required))
      parents[sample] = MISSING_PARENT;
  }
  return { reference, fields, parent, parentFields, parents, parentOf: (row) => parents[row] ?? NO_PARENT };
}

/** A parent's value as the child's column holds it. */
export function asValueOf({ type }: Field, value: JsonValue): JsonValue {
  if (value === null) return null;
  if (type === 'text') return textOrJson(value);
  return type === 'integer' && typeof value === 'string' && /^-?\d+$/.test(value) ? jsonNumber(value) : value;
}

/** Whether no two rows get the same parent, unless their samples have the same. */
export function keepsFamilies({ layout }: Table, { parent, parents }: Link): boolean {
  if (parent.layout.root !== layout.root || parents.includes(MISSING_PARENT)) return false;
  return layout.lastSamples.every((sample) => {
    const own = parents[sample] ?? NO_PARENT;
    return own < 0 || parent.layout.rowOf(layout.fullBlocks, own) >= 0;
  });
}

/** The block of the link's parent that a row points into. Links to tables that grow together get the same. */
function blockChooser(table: Table, link: Link): (row: number) => number {
  const { root } = link.parent.layout;
  if (!root.grows) return () => 0;
  if (root === table.layout.root) return (row) => table.layout.blockOf(row);
  const [random, stream] = [new Random(), hashText(table.name, table.seed + root.count)];
  const anyBlock = (row: number): number => root.blockOf(random.start(stream, row).between(0, root.count - 1));
  // A line that names both an order and a customer names that order's customer.
  for (const first of table.links) {
    const second = first.parent.links.find(({ parent }) => parent.layout.root === root);
    if (!second || first.parent.layout.root === root || first.parent.leadsTo(table)) continue;
    return (row) => {
      const middle = first.parentOf(row);
      const end = middle < 0 ? middle : second.parentOf(middle);
      return end < 0 ? anyBlock(row) : second.parent.layout.blockOf(end);
    };
  }
  return anyBlock;
}

/** A new row's parent is modelled on its sample's parent. `settled` are the link's fields that others fill. */
export function parentChooser(table: Table, link: Link, settled: readonly Field[]): Link['parentOf'] {
  const { parents, parent, fields, parentFields } = link;
  const blockOf = blockChooser(table, link);
  const agrees = (row: number, parentRow: number): boolean =>
    parentRow >= 0 &&
    settled.every(
      (one) => textOrJson(one.value(row)) === textOrJson(parentFields[fields.indexOf(one)]?.value(parentRow) ?? null),
    );
  return (row) => {
    const { layout } = parent;
    const sample = parents[table.layout.sampleOf(row)] ?? NO_PARENT;
    if (row < table.rows.length || sample === NO_PARENT) return sample;
    const usual =
      sample === MISSING_PARENT
        ? (fields[0] as Field).random(row).between(0, layout.count - 1)
        : layout.rowOf(blockOf(row), sample);
    if (agrees(row, usual)) return usual;
    if (sample >= 0 && agrees(row, sample)) return sample;
    // From the end, where the block that lacked the parent is.
    for (let other = layout.count - 1; other >= 0; other--)
      if (agrees(row, other) && (parent !== table || other !== row)) return other;
    const shared = settled.map((field) => `${field.name} ${textOrJson(field.value(row))}`).join(' and ');
    const fix = `Leave out the size of ${parent.name}, so that it grows with its own parent.`;
    throw new MockError(`${table.name}: a new row needs a row of ${parent.name} with ${shared}, and has none. ${fix}`);
  };
}
