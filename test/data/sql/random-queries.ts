/*
 * Random statements over tables on which plain SQLite is right: decimals are quarters, and in the `plain` files each
 * instant has one spelling. The `mixed` files hold the same instants, spelt in many ways.
 */

export function seeded(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), state | 1);
    const more = mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61));
    return ((more ^ (more >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return { below, pick: (items) => items[below(items.length)] };
}

const HOUR = 3_600_000;
const instantAt = (step) => Date.UTC(2024, 1, 28) + step * 6 * HOUR;
export const plainly = (instant) => new Date(instant).toISOString().slice(0, 19).replace('T', ' ');

export function spell(instant, { pick }) {
  const clock = (hours) => new Date(instant + hours * HOUR).toISOString().slice(0, 19);
  const forms = [`${clock(0)}Z`, plainly(instant), `${clock(0)}.000Z`, `${clock(9)}+09:00`, `${clock(-7)}-0700`];
  return pick([...forms, `${clock(5.5).slice(0, 16)}+05:30`, `${plainly(instant)} UTC`]);
}

/** Every timestamp in the text, in the plain spelling. */
export function unspell(text) {
  return text.replace(/\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?(?:\.000)?(?:Z| UTC|[-+]\d\d:?\d\d)?/g, (written) =>
    plainly(Date.parse(/(?:Z|UTC|[-+]\d\d:?\d\d)$/.test(written) ? written : `${written}Z`)),
  );
}

export function tables(random) {
  const { below, pick } = random;
  const sometimes = (cell) => (below(8) === 0 ? '' : cell);
  const row = (id, own) => [
    id,
    sometimes(below(5)),
    id === 1 ? 0.25 : sometimes((below(40) - 8) / 4),
    sometimes(pick(['Ann', 'bob', 'Cy', '12 m'])),
    sometimes(pick([true, false])),
    sometimes(plainly(instantAt(below(12))).slice(0, 10)),
    sometimes(spell(instantAt(below(8)), random)),
    own,
  ];
  const file = (own, count) =>
    [`id,n,price,name,ok,day,at,${own}`, ...Array.from({ length: count }, (_, at) => row(at + 1, below(3)))].join('\n');
  const mixed = { 'db/t.csv': file('a', 14), 'db/u.csv': file('b', 9) };
  return { mixed, plain: Object.fromEntries(Object.entries(mixed).map(([name, text]) => [name, unspell(text)])) };
}

/** `values` are the query parameters that the statement's placeholders take. */
export function randomStatement(random, { placeholders = true } = {}) {
  const { below, pick } = random;
  const values = {};
  const any = (...makers) => pick(makers)();
  const some = (most, make) => Array.from({ length: 1 + below(most) }, make);
  const constant = (text, isText) => {
    if (!placeholders || below(2) === 0) return isText ? `'${text}'` : `${text}`;
    const name = `p${Object.keys(values).length}`;
    values[name] = `${text}`;
    return isText && below(2) === 0 ? `'\${${name}}'` : `\${${name}}`;
  };
  const COLUMNS = { number: ['id', 'n', 'price'], text: ['name'], truth: ['ok'], day: ['day'], at: ['at'] };
  const KINDS = ['number', 'number', 'text', 'day', 'at', 'at'];
  const CONSTANTS = {
    number: () => constant(pick([0, 1, 2, 3, 0.5, 1.25])),
    text: () => constant(pick(['Ann', 'bob', 'x']), true),
    truth: () => pick(['true', 'FALSE']),
    day: () => constant(plainly(instantAt(below(12))).slice(0, 10), true),
    at: () => constant(spell(instantAt(below(8)), random), true),
  };
  const column = (kind, from) => pick(from) + pick([(name) => name, (name) => `"${name}"`])(pick(COLUMNS[kind]));
  let aliases = 0;

  function value(kind, from, depth) {
    const sub = (other = kind) => value(other, from, depth - 1);
    const loose = (other = kind) => (below(2) ? CONSTANTS[other]() : sub(other));
    if (depth <= 0) return column(kind, from);
    if (kind === 'truth') return `(${condition(from, depth)})`;
    const own = {
      number: [
        () => `${sub()} ${pick(['+', '-', '*'])} ${loose()}`,
        () => `(${loose()}${pick(['+', ' - ', '*'])}${sub()})`,
        () => `${sub()} / ${pick(['2.0', '4.0', '0'])}`,
        () => `(${pick(from)}n / 2)`,
        () => `${pick(['abs', '- ', 'ceil', '+'])}(${sub()})`,
        () => `CAST(${sub()} AS ${pick(['INTEGER', 'REAL', 'DECIMAL'])})`,
        () => `length(${sub('text')})`,
        () => `(${sub('text')}) * 2`,
        () => `${column('number', from)} % 3`,
        () => `unixepoch(${sub('at')}) % 7`,
        () => `json_array(${column('number', from)}) ->> 0`,
      ],
      text: [
        () => `upper(${sub()})`,
        () => `(${sub()} || ${CONSTANTS.text()})`,
        () => `strftime('%d %H', ${sub('at')})`,
      ],
      day: [() => `date(${sub('at')})`, () => `date(${sub()}, '+1 day')`],
      at: [() => `datetime(${sub()}, '+6 hours')`, () => `(${sub()})`],
    }[kind];
    return any(
      ...own,
      () => column(kind, from),
      () => column(kind, from),
      () => `${pick(['coalesce', 'ifnull', 'nullif', 'min', 'max'])}(${sub()}, ${loose()})`,
      () => `CASE WHEN ${condition(from, depth - 1)} THEN ${sub()} ELSE ${loose()} END`,
      () => `CASE ${sub('at')} WHEN ${loose('at')} THEN ${sub()} END`,
      () => `iif(${condition(from, depth - 1)}, ${sub()}, NULL)`,
      () =>
        inner(
          from,
          depth,
          (own, where) => `(SELECT ${pick(['min', 'max'])}(${value(kind, [own], depth - 1)}) ${where})`,
        ),
    );
  }

  function inner(from, depth, write) {
    const own = `s${aliases++}.`;
    return write(
      own,
      `FROM ${pick(['t', 'u'])} ${own.slice(0, -1)} WHERE ${condition([own, ...from.filter(Boolean)], depth - 1)}`,
    );
  }

  function condition(from, depth) {
    const kind = pick(KINDS);
    const sub = (other = kind) => value(other, from, depth - 1);
    const loose = (other = kind) => (below(2) ? CONSTANTS[other]() : sub(other));
    const not = () => pick(['', 'NOT ']);
    const simple = [
      () => `${sub()} ${pick(['=', '<', '>=', '<>', '<=', '>', 'IS', 'IS NOT', 'IS DISTINCT FROM'])} ${loose()}`,
      () => `${loose()}${pick(['=', '<', '>='])}${sub()}`,
      () => `${sub()} ${not()}BETWEEN ${loose()} AND ${loose()}`,
      () => `${sub()} ${not()}IN (${some(3, () => loose())})`,
      () => `${sub()} ${pick(['IS NULL', 'NOTNULL', 'NOT NULL'])}`,
      () => `${sub('text')} ${not()}LIKE ${constant(pick(['a%', '%B', '_y']), true)}${pick(['', " ESCAPE '!'"])}`,
      () => `(${sub()}, ${sub('number')}) ${pick(['=', '>', '<='])} (${loose()}, ${loose('number')})`,
      () => `${column('truth', from)}${pick(['', ' = true', ' IS NOT FALSE'])}`,
    ];
    if (depth <= 0) return any(...simple);
    return any(
      ...simple,
      () => `${not()}(${condition(from, depth - 1)} ${pick(['AND', 'OR'])} ${condition(from, depth - 1)})`,
      () =>
        inner(from, depth, (own, where) => `${sub()} ${not()}IN (SELECT ${value(kind, [own], depth - 1)} ${where})`),
      () =>
        inner(from, depth, (own, where) => `(${sub('at')}, ${sub('number')}) IN (SELECT ${own}at, ${own}n ${where})`),
      () => inner(from, depth, (_, where) => `${not()}EXISTS (SELECT 1 ${where})`),
    );
  }

  const ALL = 'id, n, price, name, ok, day, at';
  const table = () =>
    any(
      () => pick(['t', 'u', 'c']),
      () => pick(['t', 'u']),
      () => `(SELECT * FROM t WHERE ${condition([''], 1)} ORDER BY id LIMIT 9)`,
      () => `(SELECT id, n, ${value('number', [''], 1)} AS price, name, ok, day, ${value('at', [''], 1)} at FROM u)`,
      () => `(SELECT ${ALL} FROM t UNION${pick([' ALL', ''])} SELECT ${ALL} FROM u)`,
    );
  const source = () => {
    const join = pick(['JOIN', 'LEFT JOIN', 'LEFT OUTER JOIN', 'RIGHT JOIN', 'FULL JOIN']);
    return any(
      () => [[''], table()],
      () => [['x.', ''], `${table()} AS x`],
      () => [
        ['x.', 'y.'],
        `${table()} x ${join} ${table()} y ON ${pick(['x.at = y.at', 'y.day = x.day', condition(['x.', 'y.'], 1)])}`,
      ],
      () => [['x.', 'y.'], `${table()} x ${join} ${table()} y USING (${pick(['at', 'n', 'at, n', 'day'])})`],
      () => [[''], `${table()} NATURAL ${join} (SELECT DISTINCT at FROM u)`],
    );
  };
  const everyColumn = (count) =>
    Array.from({ length: count }, (_, at) => `${at + 1}${pick(['', ' DESC', ' NULLS LAST'])}`);
  const label = (sql, at) => sql + pick(['', ` AS c${at}`, ` c${at}`]);
  const where = (from) => pick(['', ` WHERE ${condition(from, 2)}`]);

  function select(kinds) {
    const [from, sql] = source();
    const items = kinds.map((kind) => value(kind, from, below(3)));
    const total = (kind) => {
      const name = pick(kind === 'number' ? ['sum', 'total', 'max', 'count'] : ['min', 'max']);
      if (name === 'count') return `count(DISTINCT ${value('at', from, 1)})`;
      return `${name}(${value(kind, from, 1)})${pick(['', '', ` FILTER (WHERE ${condition(from, 0)})`])}`;
    };
    const window = () =>
      `(${pick(['', `PARTITION BY ${value(pick(KINDS), from, 0)}`])} ORDER BY ${value('at', from, 1)})`;
    const windowed = (kind) =>
      `${kind === 'number' ? pick(['rank()', `sum(${value(kind, from, 1)})`]) : total(kind)} OVER ${window()}`;
    const rest = `FROM ${sql}${where(from)}`;
    return any(
      () => `SELECT ${pick(['', 'DISTINCT '])}${items.map(label)} ${rest}`,
      () => `SELECT ${pick(['', 'DISTINCT '])}${items.map(label)} ${rest}`,
      () => `SELECT ${kinds.map(total).map(label)} ${rest}`,
      () =>
        `SELECT ${[`${items[0]} k`, ...kinds.slice(1).map(total)]} ${rest} GROUP BY ${pick(['1', 'k', items[0]])} HAVING ${total('number')} > 0`,
      () => `SELECT ${kinds.map(windowed).map(label)} ${rest}`,
    );
  }

  function query() {
    const kinds = some(3, () => pick(KINDS));
    const order = ` ORDER BY ${everyColumn(kinds.length)}${pick(['', ' LIMIT 5', ' LIMIT 4 OFFSET 1'])}`;
    const operator = () => pick(['UNION', 'UNION ALL', 'EXCEPT', 'INTERSECT']);
    return any(
      () => select(kinds) + order,
      () => select(kinds) + order,
      () => `${select(kinds)} ${some(2, () => `${operator()} ${select(kinds)}`).join(' ')}${order}`,
      () => `SELECT * FROM (${select(kinds)})${order}`,
      () => `SELECT * FROM ${pick(['t', 'c'])}${where([''])} ORDER BY ${value(pick(KINDS), [''], 1)} DESC, id`,
      () => `SELECT * FROM t NATURAL LEFT JOIN (SELECT at, count(*) FROM u GROUP BY at) ORDER BY 7, id`,
    );
  }

  const returning = () => ` RETURNING ${some(2, (_, at) => label(value(pick(KINDS), [''], 0), at))}, price * n`;
  const statement = any(query, query, query, query, () =>
    any(
      () =>
        `UPDATE t SET price = ${value('number', ['t.'], 1)}, at = ${value('at', ['t.'], 1)} WHERE id = 3 AND ${condition(['t.'], 1)}${returning()}`,
      () =>
        `INSERT INTO u (id, n, at) SELECT 20, ${value('number', [''], 1)}, at FROM t WHERE ${condition([''], 1)} ORDER BY at, id LIMIT 1${returning()}`,
      () => `DELETE FROM u WHERE id = ${1 + below(9)} AND ${condition(['u.'], 1)}${returning()}`,
    ),
  );
  const common = `WITH c(${ALL}) AS (SELECT id, n, price * 2, name, ok, day, at FROM u${pick(['', ' GROUP BY id'])})`;
  return { sql: `${common} ${statement}`, values };
}
