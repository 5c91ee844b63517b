import { MockError } from '../../base/errors/mock-error.js';
import { spacedName, textMaker } from '../made-up/texts.js';
import { combine } from './combinations.js';
import { fillDates, isDated } from './dates.js';
import { overruled } from './generate.js';
import { asValueOf, keepsFamilies, parentChooser } from './links.js';
import { asInSample, hasFewValues, holdsCodes, KEY_WORD, usualFiller, withCopies } from './made-values.js';
import { type Field, identity, type Link, type Table } from './table.js';
import { uniqueFiller } from './unique-values.js';

/** Whether a value of `field` is, through references, one of `other`. */
function isTakenFrom(field: Field, other: Field): boolean {
  return field === other || (field.filler?.reads ?? []).some((one) => isTakenFrom(one, other));
}

/** Gives each field the link that fills it: the first that has it. */
function fillLinks(table: Table): Map<Field, Link> {
  const filled = new Map<Field, Link>();
  for (const link of new Set([...(table.leader ? [table.leader] : []), ...table.links])) {
    const { fields, parent, parentFields, parents } = link;
    // Keys that refer to each other must start somewhere, and that is in the table that leads.
    const isCircular = (field: Field, at: number): boolean => isTakenFrom(parentFields[at] as Field, field);
    const settled = fields.filter((field, at) => filled.has(field) || isCircular(field, at));
    link.parentOf = parentChooser(table, link, settled);
    for (const [at, field] of fields.entries()) {
      if (settled.includes(field)) continue;
      const from = parentFields[at] as Field;
      const value = (row: number): ReturnType<Field['value']> => {
        const parentRow = link.parentOf(row);
        const made = parentRow < 0 ? field.like(row) : asValueOf(field, from.value(parentRow));
        const fault = field.fault(made);
        if (!fault) return made;
        throw new MockError(`${field.place}: a new row would refer to ${from.place} ${made}, but the value ${fault}.`);
      };
      const made = parents.every((row) => row === -1) ? 'empty, as in the samples' : `rows of ${parent.name}`;
      field.filler = { made, reads: [from], value };
      filled.set(field, link);
    }
  }
  return filled;
}

function areDistinct({ rows }: Table, fields: readonly Field[]): boolean {
  const keys = rows.flatMap((row) => identity(row, fields) ?? []);
  return new Set(keys).size === keys.length;
}

/** The sets of fields in which no two rows may be equal, the smallest first. */
function uniqueSets(table: Table): Field[][] {
  const { model, uniqueKeys = [] } = table.sample;
  const referred = model.relations.flatMap(({ kind, columns }) => (kind === 'children' ? [columns] : []));
  const key = model.isKeyDeclared || areDistinct(table, table.fieldsOf(model.key)) ? [model.key] : [];
  const declared = uniqueKeys.map((names) => names.flatMap((name) => model.column(name) ?? []));
  const sets = [...key, ...referred, ...declared].map((columns) => table.fieldsOf(columns));
  const ruled = table.fields.flatMap((field) => (field.rule?.unique ? [[field]] : []));
  return [...sets, ...ruled].filter(({ length }) => length > 0).sort((a, b) => a.length - b.length);
}

/** A column such as `invoiceNo`, which nothing declares unique but anyone would take to be. */
function looksUnique(field: Field): boolean {
  const { samples, distinct, type, rule, owner } = field;
  if (samples.length === 0 || distinct.length < samples.length || Object.keys(rule?.schema ?? {}).length > 0)
    return false;
  if (type === 'text') return holdsCodes(field) && !textMaker(owner.source, field);
  const isFirst = field.at === 0 && owner.sample.model.key.length === 0;
  return (
    type === 'integer' && KEY_WORD.test(spacedName(field.name)) && (isFirst || samples.every((one) => Number(one) > 99))
  );
}

/** Decides how each column of a growing table gets its values. */
export function fillTable(table: Table): void {
  const linked = fillLinks(table);
  const settings = overruled(table);
  const unique = new Set<Field>();
  const held: Field[][] = [];
  for (const set of uniqueSets(table)) {
    if (held.some((other) => other.every((field) => set.includes(field)))) continue;
    held.push(set);
    const links = [...new Set(set.flatMap((field) => linked.get(field) ?? []))];
    const plain = set.filter((field) => !field.filler);
    const isWhole = (link: Link): boolean => link.fields.every((field) => set.includes(field));
    const isSettled = areDistinct(table, set) && plain.every((field) => !settings.has(field));
    if (isSettled && links.some((link) => isWhole(link) && keepsFamilies(table, link))) {
      for (const field of plain) field.filler = asInSample(field);
      continue;
    }
    const canStandAlone = (field: Field): boolean =>
      areDistinct(table, [field]) && (field.type === 'text' ? holdsCodes(field) : /id$/i.test(field.name));
    const alone =
      set.length === 1 ? plain[0] : (plain.find((one) => settings.has(one)) ?? plain.findLast(canStandAlone));
    if (alone) unique.add(alone);
    else
      combine(
        table,
        links,
        plain.filter((field) => !unique.has(field)),
      );
    if (alone) held.push([alone]);
  }

  for (const [field, fillerOf] of settings) field.filler = fillerOf(unique.has(field));
  for (const field of table.fields) if (unique.has(field) || looksUnique(field)) field.filler ??= uniqueFiller(field);
  const pinned = table.fields.find((field) => isDated(field) && field.filler && !settings.has(field));
  const dates = table.fields.filter((field) => isDated(field) && !field.filler);
  // Dates that are all few, such as the first of each month, are categories.
  if (pinned || !dates.every((field) => hasFewValues(field) && field.samples.length >= 20))
    fillDates(table, dates, pinned);
  for (const field of table.fields) field.filler ??= withCopies(field, usualFiller(field));
}

/** Throws if `generate` makes columns of each other. */
export function refuseCircles(field: Field, path: readonly Field[] = []): void {
  if (path.includes(field)) {
    const circle = [...path.slice(path.indexOf(field)), field].map(({ place }) => place).join(' needs ');
    throw new MockError(`tables.${field.table}.generate: ${circle}, so none of them can be made first.`);
  }
  for (const input of field.filler?.reads ?? []) refuseCircles(input, [...path, field]);
}
