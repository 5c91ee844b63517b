import { expect, it } from 'vitest';
import { openFolder } from '../../../support/data.js';
import { seeded } from '../random-queries.js';

/** Few values in each column, so that nearly every order has ties. */
function tables({ below, pick }) {
  const sometimes = (cell) => (below(9) === 0 ? '' : cell);
  const at = () =>
    pick(['2024-01-01T10:00:00Z', '2024-01-01 10:00:00', '2024-01-02T09:00:00Z', '2024-01-01T12:00:00+01:00']);
  const file = (count) => {
    const row = (_, n) => [((n * 7) % count) + 1, sometimes(below(4)), below(9), sometimes(pick([...'pqr'])), at()];
    return ['id,a,b,s,at', ...Array.from({ length: count }, row)].join('\n');
  };
  return { 'db/t.csv': file(30), 'db/u.csv': file(12) };
}

/** Queries that leave their order open in every way. Each relation has the columns of the tables. */
function randomQuery({ below, pick }) {
  const COLUMNS = ['id', 'a', 'b', 's', 'at'];
  const any = (...makers) => pick(makers)();
  const maybe = (make) => (below(2) ? make() : '');
  const common = [];
  const column = (from) => pick(from) + pick(COLUMNS);
  const number = (from) => pick(from) + pick(['id', 'a', 'b']);
  const order = (from) => `ORDER BY ${column(from)}${pick(['', ' DESC'])}`;
  const limit = () => maybe(() => ` LIMIT ${1 + below(9)}${pick(['', ' OFFSET 2'])}`);
  const test = (from) =>
    any(
      () => `${number(from)} ${pick(['=', '>', '<', '>='])} ${below(5)}`,
      () => `${pick(from)}id BETWEEN 3 AND ${5 + below(20)}`,
      () => `${pick(from)}s IN ('r', 'p')`,
      () => `${pick(from)}at > '2024-01-01T10:30:00Z'`,
      () => `(${pick(from)}b = 3 OR ${pick(from)}a = 1)`,
    );
  const relation = (depth) => {
    if (depth <= 0 || below(3) === 0) return pick(['t', 'u', ...common.map((_, at) => `c${at}`)]);
    const sql = query(depth - 1);
    if (below(2)) return `(${sql})`;
    return `c${common.push(`${maybe(() => `(${COLUMNS})`)} AS (${sql})`) - 1}`;
  };
  const source = (depth) => {
    const join = () => `${relation(depth)} x ${pick(['', '', 'LEFT ', 'RIGHT '])}JOIN ${relation(depth)} y`;
    const [from, sql] = any(
      () => [[''], relation(depth)],
      () => [['x.'], `${relation(depth)} x`],
      () => [['x.', 'y.'], `${join()} ON ${pick(['x.id = y.b', 'x.b = y.id', 'x.b = y.b AND x.a = y.a'])}`],
      () => [['x.', 'y.'], `${join()} USING (${pick(['id', 'a, b'])})`],
    );
    return [from, `FROM ${sql}${below(4) ? ` WHERE ${test(from)}` : ''}`];
  };
  const window = (from) =>
    `(${maybe(() => `PARTITION BY ${column(from)}`)} ${order(from)} ${pick(['', '', 'ROWS UNBOUNDED PRECEDING', 'ROWS 1 PRECEDING', 'GROUPS 1 PRECEDING', 'ROWS 2 PRECEDING EXCLUDE TIES'])})`;
  const windowed = (from) =>
    pick([
      'row_number()',
      'ntile(3)',
      'rank()',
      'sum(@)',
      'lag(@)',
      'first_value(@)',
      'last_value(@)',
      'nth_value(@, 2)',
      'group_concat(@)',
    ]).replace('@', number(from));
  const total = (from) =>
    pick([
      'count(*)',
      'sum(@)',
      'max(@)',
      'min(@)',
      'unicode(group_concat(@))',
      'json_group_array(DISTINCT @) ->> 1',
    ]).replace('@', number(from));

  function select(depth) {
    const [from, rest] = source(depth);
    const own = pick(from);
    const list = (b) => `${own}id, ${pick(from)}a, ${b} AS b, ${pick(from)}s, ${own}at`;
    const inner = () => `(SELECT id FROM ${relation(depth - 1)} WHERE ${test([''])} ${maybe(() => order(['']))})`;
    return any(
      () => `SELECT ${own}* ${rest}`,
      () => `SELECT ${list(pick([number(from), inner()]))} ${rest}`,
      () => `SELECT DISTINCT ${own}a AS id, 1 AS a, 2 AS b, ${pick(from)}s, NULL AS at ${rest}`,
      () => `SELECT ${list(total(from))} ${rest}${maybe(() => ` GROUP BY ${pick([column(from), '2', '4, 2'])}`)}`,
      () => `SELECT ${maybe(() => 'DISTINCT')} ${list(`${windowed(from)} OVER ${window(from)}`)} ${rest}`,
      () =>
        `SELECT ${list(`${windowed(from)} OVER w + ${windowed(from)} OVER ${window(from)}`)} ${rest} WINDOW w AS ${window(from)}`,
      () => `SELECT ${list(`${windowed(from)} OVER (ORDER BY count(*))`)} ${rest} GROUP BY ${number(from)}`,
    );
  }

  function query(depth) {
    const operator = () => pick(['UNION ALL', 'UNION ALL', 'UNION', 'EXCEPT']);
    const more = () => Array.from({ length: 1 + below(2) }, () => ` ${operator()} ${select(depth - 1)}`).join('');
    const ending = below(3) ? '' : ` ORDER BY ${2 + below(4)}${pick(['', ' DESC'])}`;
    return select(depth) + (below(4) ? '' : more()) + ending + (below(2) ? '' : limit());
  }

  const sql = query(pick([1, 1, 2]));
  return common.length > 0 ? `WITH ${common.map((rest, at) => `c${at} ${rest}`).join(', ')} ${sql}` : sql;
}

it.each([1, 2])(
  'no index changes the answer to a generated query, with seed %i',
  { timeout: 120_000 },
  async (seed) => {
    const random = seeded(seed);
    const files = tables(random);
    const [bare, indexed] = [(await openFolder(files)).data.engine, (await openFolder(files)).data.engine];
    for (const keys of ['a DESC, s', 'b, id DESC', 'id DESC', 's DESC, b'])
      for (const table of 'tu') indexed.database.sqlite.exec(`CREATE INDEX "${table}${keys}" ON ${table} (${keys})`);
    const rowsOf = ({ prepared }) => prepared.all();
    let rows = 0;
    for (let count = 0; count < 50; count++) {
      const sql = randomQuery(random);
      // A query that is typed in makes no index. Any other makes those that it wants.
      const expected = rowsOf(bare.prepareAdHoc(sql).forAnyKeys());
      expect(rowsOf(indexed.prepareOwn(sql, [])), sql).toEqual(expected);
      rows += expected.length;
    }
    expect(rows).toBeGreaterThan(150);
    expect(bare.database.sqlite.pragma('index_list(t)')).toEqual([]);
  },
);
