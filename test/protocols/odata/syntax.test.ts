import { describe, expect, it } from 'vitest';
import { identifiers } from '../../../src/protocols/odata/names.js';
import { parseOptions } from '../../../src/protocols/odata/syntax/parse-options.js';
import { parsePath } from '../../../src/protocols/odata/syntax/parse-path.js';
import { parseFields } from '../../../src/stubs/url-encoding.js';

const urlOf = (query) => ({ query: parseFields(query), maxDepth: 20 });
const options = (query) => parseOptions(urlOf(query), () => false);

function show(node) {
  const path = node.path?.map(({ text }) => text).join('/');
  if (node.kind === 'literal') return `${node.type}:${node.text}`;
  if (node.kind === 'call') return `${node.name}(${node.operands.map(show).join(' ')})`;
  return node.kind === 'member'
    ? path
    : `${node.kind}[${path} ${node.variable} ${node.condition && show(node.condition)}]`;
}

function refusal(read) {
  try {
    read();
  } catch ({ status, message }) {
    return `${status} ${message}`;
  }
}

describe('an OData expression', () => {
  it.each([
    ['a or b and not c or d', 'or(a and(b not(c)) d)'],
    ['a sub b sub c mul -d GT -1', 'gt(sub(sub(a b) mul(c negate(d))) integer:-1)'],
    ['not(a) and(b)', 'and(not(a) b)'],
    ['notes eq nullable', 'eq(notes nullable)'],
    ["a in ('x''y', null)", "in(a text:x'y null:null)"],
    ['a in ["x\\"", 1.5e3]', 'in(a text:x" decimal:1.5e3)'],
    ['a eq 12345678-1E34-4000-8000-000000000001', 'eq(a guid:12345678-1e34-4000-8000-000000000001)'],
    ['a eq 1234567e-1234-4000-8000-000000000001', 'eq(a guid:1234567e-1234-4000-8000-000000000001)'],
    ['a eq 2024-01-31T09:30:00+01:00', 'eq(a timestamp:2024-01-31T09:30:00+01:00)'],
    ['a eq 09:30 or a eq 2024-02-29', 'or(eq(a time:09:30) eq(a date:2024-02-29))'],
    ['a/b/any(x: x/c/all(y:y/d))', 'any[a/b x all[x/c y y/d]]'],
    ['a/$count($filter=b) gt 9007199254740993', 'gt(count[a undefined b] integer:9007199254740993)'],
    ["a eq @p or a in @q or a eq @r&@p='x'&@q=(1)", 'or(eq(a text:x) in(a integer:1) eq(a null:))'],
  ])('%s', (text, tree) => {
    expect(show(options(`$filter=${text}`).filter)).toBe(tree);
  });

  it('is not deep for a long run of "or"', () => {
    expect(options(`$filter=${Array(500).fill('a eq 1').join(' or ')}`).filter.operands).toHaveLength(500);
  });
});

describe('OData query options', () => {
  it('nest inside $expand', () => {
    const [lines, other] = options('$expand=lines($search=a OR "b c" NOT d;Top=2;$expand=product),*').expand;
    const search = {
      operator: 'or',
      operands: ['a', { operator: 'and', operands: ['b c', { operator: 'not', operands: ['d'] }] }],
    };
    expect(lines.options).toMatchObject({ search, top: 2, expand: [{ name: { text: 'product' } }] });
    expect(other.name.text).toBe('*');
  });

  it.each([
    ['$filter=total gt', '400 $filter, character 9: expected a value, but the text ends.'],
    ['$filter=a = 1', '400 $filter, character 3: expected the end, but found "= 1".'],
    ["$filter=a eq 'x", '400 $filter, character 6: the string has no end.'],
    ['$filter=a eq 2023-02-29', 'there is no day 2023-02-29'],
    ['$filter=a eq 2023-02-01T10:00:00', 'with its zone'],
    ["$filter=a eq guid'1'", 'is no value in OData 4'],
    ['$top=-1', '400 $top, character 1: expected a whole number'],
    ['$top=1&top=2', '400 top is given twice.'],
    ['$fliter=a', 'Did you mean "$filter"?'],
    ['status=open', '400 there is no option "status"'],
    ['$expand=a($skiptoken=1)', '400 $expand, character 3: there is no option'],
    ['$expand=a($apply=x)', '501 $expand, character 3: $apply is not supported.'],
    ['$filter=cast(a,Edm.String)', '501'],
    ['$expand=a/$ref', '501'],
    [`$filter=${'('.repeat(9000)}`, '--max-depth'],
    [`$filter=${'not '.repeat(21)}a`, '--max-depth'],
    [`$filter=a${' add 1'.repeat(21)}`, '--max-depth'],
    [`$filter=a${'/a'.repeat(21)}`, '--max-depth'],
    [`$search=${'('.repeat(21)}`, '--max-depth'],
    [`$expand=${'a($expand='.repeat(21)}`, '--max-depth'],
    ['$expand=a($levels=21)', '--max-depth'],
    ['$filter=@a&@a=@a', '--max-depth'],
    [`$filter=${'@a or '.repeat(99)}b&@a=${'b or '.repeat(999)}b`, 'more text than a URL can hold'],
  ])('refuse case %#', (query, message) => {
    expect(refusal(() => options(query))).toContain(message);
  });
});

describe('an OData path', () => {
  it('has keys of one or several parts', () => {
    const segments = parsePath("a('x)/''y')/b(k=1,l='=')/$count", urlOf(''));
    const shown = segments.map(({ name, key = [] }) => [
      name.text,
      ...key.map((part) => `${part.name?.text} ${part.value.text}`),
    ]);
    expect(shown).toEqual([['a', "undefined x)/'y"], ['b', 'k 1', 'l ='], ['$count']]);
  });

  it.each([
    ['a(x)', '400 the path, character 3'],
    ['a/$count/b', '400'],
    ['a/1', '501'],
    ['a(1)/b/$ref', '501'],
  ])('refuses %s', (path, message) => {
    expect(refusal(() => parsePath(path, urlOf('')))).toContain(message);
  });
});

it('spells each name in a way that OData allows, and no two alike', () => {
  const names = ['Customer ID', 'Customer_ID', 'Price (€)', '2024', '%', 'größe', 'a__b', 'null', 'a.b', 'a-b'];
  expect(identifiers(names).join(' ')).toBe('Customer_ID_2 Customer_ID Price _2024 _ größe a__b null_ a_b a_b_2');
});
