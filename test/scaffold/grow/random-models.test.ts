import { expect, test } from 'vitest';
import { grow } from '../../../src/scaffold/grow/grow.js';
import { Random } from '../../../src/scaffold/made-up/random.js';
import { makeFolder } from '../../support/folder.js';
import { filesOf, served } from './served.js';

const MODELS = Number(process.env.GROW_MODELS ?? 30);
const hex = (random, length) => Array.from({ length }, () => random.pick('0123456789abcdef')).join('');
const day = (number) => new Date(Date.UTC(2024, 0, number)).toISOString().slice(0, 10);

const KEYS = [
  (at) => at + 1,
  (at) => 1000 + at * 7,
  (at) => `INV-${String(at + 98).padStart(3, '0')}`,
  (at) => `${'ABCDEFGH'[at]}XQ`,
  (_, random) => [8, 4, 4, 4, 12].map((length) => hex(random, length)).join('-'),
];

/** A column's name, its sample in a row, and rules that it may have. */
const COLUMNS = [
  ['name', (at) => `${['Ann', 'Émile', 'Li'][at % 3]} Berg${'a'.repeat(at)}`, [{ maxLength: 20 }, { unique: true }]],
  ['email', (at) => `a${at}@shop.no`, [{ format: 'email' }, { unique: true }]],
  ['firstName', (at) => `Ann${'e'.repeat(at)}`, [{ pattern: '^A' }, { unique: true, minLength: 3 }]],
  ['note', (at) => `Said "no", ${at} times\nand left.`, [{ maxLength: 30 }]],
  ['zip', (at) => `0${150 + at}`, [{ pattern: '^\\d{4}$' }, { unique: true }]],
  ['status', (at) => ['open', 'paid'][at % 2], [{ enum: ['open', 'paid', 'lost'] }]],
  ['price', (at) => 1.25 + at * 10.5, [{ minimum: 1, maximum: 80 }, { multipleOf: 0.25 }, { unique: true }]],
  ['weight', (at) => 0.125 + at, [{ exclusiveMinimum: 0 }]],
  [
    'seat',
    (at) => 5 * at + 5,
    [{ multipleOf: 5 }, { unique: true, maximum: 100_000 }, { unique: true, multipleOf: 5 }],
  ],
  ['active', (at) => at % 2 === 0, [{ required: true }]],
  ['placed', (at) => day(1 + at * 9), [{ required: true }, { unique: true }]],
  ['shipped', (at) => day(3 + at * 10), [{ format: 'date' }]],
  ['seen', (at) => `${day(4 + at * 10)}T1${at}:30:0${at}+02:00`, [{ format: 'date-time' }]],
];

function randomFolder(random) {
  const chance = (share) => random.next() < share;
  const tables = ['north', 'south', 'east', 'west'].slice(0, random.between(1, 4)).map((name) => {
    const key = random.pick(KEYS);
    const rows = Array.from({ length: random.between(1, 8) }, (_, at) => ({ id: key(at, random) }));
    return { name, rows, key: ['id'], rules: {}, references: {} };
  });
  for (const [number, table] of tables.entries()) {
    const { rows, rules, references } = table;
    const parent = tables[number - 1];
    if (parent?.key.length === 1 && chance(0.5)) {
      // Its key is its parent's, with or without a number beside it.
      const isOneToOne = rows.length <= parent.rows.length && chance(0.5);
      const owners = rows.map((_, at) => (isOneToOne ? parent.rows[at] : random.pick(parent.rows)));
      for (const [at, row] of rows.entries()) {
        row.id = owners[at].id;
        if (!isOneToOne) row.part = owners.slice(0, at + 1).filter((one) => one === owners[at]).length;
      }
      references.id = parent.name;
      if (!isOneToOne) table.key = ['id', 'part'];
    }
    for (const [name, sample, choices] of COLUMNS.filter(() => chance(0.4))) {
      if (chance(0.5)) rules[name] = random.pick(choices);
      for (const [at, row] of rows.entries())
        row[name] = at > 0 && !rules[name]?.required && chance(0.2) ? null : sample(at);
    }
  }
  for (const { rows, references } of tables) {
    for (const parent of tables.filter(() => chance(0.3))) {
      const columns = parent.key.map((key) => `to_${parent.name}_${key}_ref`);
      references[columns.join(',')] = { table: parent.name, as: `my_${parent.name}`, inverse: `of_${hex(random, 6)}` };
      for (const [at, row] of rows.entries()) {
        const target = at > 0 && chance(0.2) ? undefined : random.pick(parent.rows);
        for (const [part, column] of columns.entries()) row[column] = target?.[parent.key[part]] ?? null;
      }
    }
  }
  const csv = (rows, separator) =>
    [Object.keys(rows[0]), ...rows.map(Object.values)]
      .map((cells) =>
        cells.map((cell) => (/["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(separator),
      )
      .join('\n');
  const [files, settings] = [{}, {}];
  for (const { name, rows, key, rules, references } of tables) {
    const format = random.pick([',', ';', 'json']);
    files[`db/${name}.${format === 'json' ? 'json' : 'csv'}`] = format === 'json' ? rows : csv(rows, format);
    const reading = format === 'json' ? {} : { delimiter: format, header: true, decimalSeparator: '.' };
    settings[name] = { primaryKey: key, rules, references, ...reading };
  }
  // A table that has its parent's key cannot outgrow that.
  const free = tables.filter(({ key, references }) => key.length > 1 || !references.id);
  const named = free.filter((_, at) => at === 0 || chance(0.4));
  const sizes = Object.fromEntries(named.map(({ name, rows }) => [name, rows.length + random.between(0, 120)]));
  return { files: { ...files, 'WireMockCsv.json.conf': { tables: settings } }, sizes };
}

const keysOf = (rows, columns) =>
  rows.map((row) => columns.map(({ name }) => row[name])).flatMap((key) => (key.includes(null) ? [] : key.join('|')));

test.each(Array.from({ length: MODELS }, (_, seed) => seed))(
  'random model %i grows to tables that load as the samples do, and keep every key, reference and rule',
  async (seed) => {
    const { files, sizes } = randomFolder(new Random().start(seed));
    const root = makeFolder(files);
    await grow(root, { sizes, seed });
    await grow(root, { sizes, seed, profile: 'again' });
    expect(filesOf(root, 'again')).toEqual(filesOf(root, 'large'));

    const [before, after] = [await served(root), await served(root, 'large')];
    expect([before.problems, after.problems]).toEqual([[], []]);
    for (const [name, size] of Object.entries(sizes)) expect(after[name]).toHaveLength(size);
    for (const { name, key, references, rules } of after.model.tables) {
      const rows = after[name];
      expect(rows.types).toEqual(before[name].types);
      expect(rows.slice(0, before[name].length)).toEqual([...before[name]]);
      expect(new Set(keysOf(rows, key)).size).toBe(rows.length);
      for (const { columns, parent, parentColumns } of references) {
        const present = new Set(keysOf(after[parent.name], parentColumns));
        expect(keysOf(rows, columns).filter((one) => !present.has(one))).toEqual([]);
      }
      for (const [column, rule] of rules) {
        const values = rows.map((row) => row[column.name]).filter((value) => value !== null);
        expect(values.flatMap(rule.faults)).toEqual([]);
        if (rule.required) expect(values).toHaveLength(rows.length);
        if (rule.unique) expect(new Set(values).size).toBe(values.length);
      }
      expect(rows.filter(({ placed, shipped }) => placed && shipped && shipped <= placed)).toEqual([]);
    }
  },
);
