import { describe, expect, it } from 'vitest';
import { serveOData, serveShop } from './shop.js';

const BIG = '9007199254740993';

const FILTERS = {
  customers: {
    "name eq 'Tom O''Lie'": '2',
    "name eq 'ann berg'": '',
    "name eq ''": '',
    "email eq ''": '',
    "email ne ''": '1 2 3',
    "name gt 'B' and name lt 'U'": '2',
    "email ne 'ann@example.com'": '2 3',
    'email eq null': '3',
    'null ne email': '1 2',
    'email eq email': '1 2 3',
    'email ge email': '1 2 3',
    'email gt null': '',
    "not (email gt 'b')": '1 3',
    "not contains(email,'ann')": '2',
    "contains(email,'ann') eq false": '2',
    "contains(email,'ann') ne true": '2 3',
    "email in ('ann@example.com',null)": '1 3',
    "not (email in ('ann@example.com'))": '2 3',
    'id in ()': '',
    "email eq 'tom@example.com' or email eq null": '2 3',
    'not (id eq 1 or id eq 2)': '3',
    "id eq 1 or country eq 'FR'": '1 3',
    vip: '1',
    'not vip': '2',
    'vip ne true': '2 3',
    'vip or id eq 3': '1 3',
    'vip eq (id eq 1)': '1 2',
    true: '1 2 3',
    'not null': '',
    'not false and 1 eq 1': '1 2 3',
    "contains(name,'Berg')": '1',
    "contains(name,'berg') or contains(name,'%') or startswith(name,'_')": '',
    "contains(name,'') and startswith(name,'') and endswith(name,'')": '1 2 3',
    "startswith(name,'É')": '3',
    "endswith(name,'Lie') or endswith(name,'Roux ') or endswith(country,'xNO')": '2',
    "indexof(name,'Berg') eq 4": '1',
    "indexof(name,'Berg') eq -1": '2 3',
    "substring(name,1) eq 'mile Roux'": '3',
    "substring(name,0,3) eq 'Tom'": '2',
    "substring(name,99) eq ''": '1 2 3',
    "tolower(name) eq 'émile roux' and toupper(name) eq 'ÉMILE ROUX'": '3',
    "trim(concat(' ',concat(country,' '))) eq 'NO'": '1',
    "concat(email,'x') eq null": '3',
    'length(name) eq 10': '3',
    'length(null) eq null': '1 2 3',
    "matchesPattern(name,'^A.*g$')": '1',
    'orders/any()': '1 2',
    'not orders/any()': '3',
    'orders/all(o:o/total gt 1)': '2 3',
    "orders/any(o:o/status eq 'open' and country eq 'SE')": '2',
    'orders/any(o:o/lines/any(l:l/quantity gt $it/id and l/price lt o/total and o/id eq 11))': '1',
    'orders/$count eq 2': '1',
    "orders/$count($filter=status eq 'paid') eq 0": '2 3',
  },
  orders: {
    'total eq 0.3': '11',
    'total eq 7.5e0': '12',
    'total lt 99999999999999999999999': '10 11 12',
    'not (total gt 5)': '11 13',
    'total add 0.1 sub 0.2 eq 0.2': '11',
    '-total lt -40': '10',
    'round(total) eq 8 and floor(total) eq 7 and ceiling(total) eq 8 and round(-total) eq -8': '12',
    'placed eq 2024-02-10': '11',
    'placed lt 2024-02-10T00:00:01Z': '10 11',
    'paidAt eq 2024-02-11T01:00:00+01:00': '11',
    'paidAt gt 2024-01-31T10:15:30Z': '10 11',
    'paidAt le 2024-01-31': '13',
    'paidAt in (2024-01-31T10:15:30.250Z,2024-02-11T00:00Z)': '10 11',
    'year(placed) eq 2024 and month(placed) eq 1 and day(paidAt) eq 31': '10',
    'hour(paidAt) eq 10 and minute(paidAt) eq 15 and second(paidAt) eq 30 and fractionalseconds(paidAt) eq 0.25': '10',
    'date(paidAt) eq placed': '10',
    'time(paidAt) eq 23:59:59 or time(paidAt) eq 00:00': '11 13',
    'time(paidAt) eq 10:15:30.25': '10',
    'totaloffsetminutes(paidAt) eq 0': '10 11 13',
    'year(2024-05-06) eq year(placed)': '10 11 12',
    'paidAt lt now() and paidAt gt mindatetime() and paidAt lt maxdatetime()': '10 11 13',
    'customer eq null': '13',
    'customer ne null': '10 11 12',
    "customer/country ne 'NO'": '12 13',
    "not (customer/country eq 'NO')": '12 13',
    'customer/country eq null': '13',
    'customer/vip': '10 11',
    'customer/orders/any(o:o/id gt id)': '10',
    'customer/orders/all(o:o/total gt 1)': '12 13',
  },
  lines: {
    [`id eq ${BIG}`]: BIG,
    'id eq 9007199254740992': '',
    'id sub 1 eq 9007199254740992 and id mod 2 eq 1': BIG,
    'price mul quantity eq 0.3': '102',
    'quantity div 2 eq 3': BIG,
    'quantity divby 2 eq 3.5': BIG,
    'price div 16 eq 0.625': BIG,
    'price mod 0.05 eq 0.04': '100',
    '-quantity mod 2 eq -1 and quantity gt 1.5': `102 ${BIG}`,
    '1 div (quantity sub 1) eq null': '101',
    "order/customer/name eq 'Ann Berg'": '100 101 102',
  },
};

describe.each(['sqlite', 'hsqldb'])('reading by OData in %s', (dialect) => {
  it.each(Object.keys(FILTERS))('filters %s', async (set) => {
    const { ids } = await serveShop(dialect);
    const found = {};
    for (const filter of Object.keys(FILTERS[set])) found[filter] = await ids(`${set}?$filter=${filter}`);
    expect(found).toEqual(FILTERS[set]);
  });

  it('searches, sorts and expands', async () => {
    const { ids, get } = await serveShop(dialect);
    expect(await ids('customers?$search=BERG OR émile')).toBe('1 3');
    expect(await ids('customers?$search=NOT "n b" NOT tom')).toBe('3');
    expect(await ids('orders?$orderby=total')).toBe('13 11 12 10');
    expect(await ids('orders?$orderby=customer/name desc,lines/$count')).toBe('12 11 10 13');
    expect(await ids('orders?$orderby=total gt 5 desc,null,1,id desc')).toBe('12 10 13 11');
    const { json } = await get('customers(1)?$select=name&$expand=orders($count=true;$top=1;$skip=1;$select=paidAt)');
    expect(json).toEqual({
      '@odata.context': expect.stringMatching(
        /\/odata\/\$metadata#customers\(id,name,orders\(id,paidAt\)\)\/\$entity$/,
      ),
      id: 1,
      name: 'Ann Berg',
      'orders@odata.count': 2,
      orders: [{ id: 11, paidAt: '2024-02-11T00:00:00Z' }],
    });
    expect((await get('orders(13)?$expand=*')).json).toMatchObject({ customer: null, lines: [], total: null });
  });

  it('follows paths', async () => {
    const { get, ids } = await serveShop(dialect);
    expect(await ids(`lines(${BIG})/order/customer/orders(12)/lines`)).toBe(BIG);
    expect((await get('orders(10)/paidAt/$value')).text).toBe('2024-01-31T10:15:30.25Z');
    expect((await get('customers(id=1)/orders/$count?$filter=total gt 1')).text).toBe('1');
    const statuses = {
      'orders(13)/customer': 204,
      'orders(13)/total': 204,
      'orders(13)/customer/name': 404,
      'customers(2)/orders(10)': 404,
      'customers(9)/orders': 404,
      order: 404,
      "orders('10')": 400,
      'orders/total': 400,
      'orders(10)?$top=1': 400,
    };
    for (const [url, status] of Object.entries(statuses)) expect([url, (await get(url)).status]).toEqual([url, status]);
  });

  it.each([
    '',
    '&$orderby=total desc',
    '&$orderby=paidAt',
    '&$orderby=customer/vip,total mul 2',
    '&$orderby=total gt 5',
    '&$orderby=time(paidAt)',
    '&$orderby=total divby 7',
    '&$skip=1&$top=2',
  ])('gives each row once by next links that keep the sandbox: %s', async (query) => {
    const { url, get } = await serveShop(dialect);
    const rows = [];
    for (let link = `${url}/__sandbox/a/odata/orders?$count=true${query}`; link && rows.length < 9; ) {
      expect(link).toContain(`${url}/__sandbox/a/odata/orders?`);
      const page = await (await fetch(link, { headers: { Prefer: 'odata.maxpagesize=1' } })).json();
      expect(page).toMatchObject({ '@odata.count': 4, value: [{}] });
      rows.push(...page.value);
      link = page['@odata.nextLink'];
    }
    expect(rows).toEqual((await get(`orders?${query}`)).json.value);
  });
});

describe('reading by OData', () => {
  it('says what is wrong, and where', async () => {
    const { ids } = await serveShop();
    const refusals = {
      "$filter=id gt 1 and stauts eq 'open'":
        '400 $filter, character 13: no property "stauts" in orders. Did you mean "status"?',
      "$filter=placed eq '2024-01-31'": 'Edm.Date cannot be compared with Edm.String. Only a string has quotes.',
      '$filter=total': 'true or false, but this is Edm.Decimal',
      '$filter=lines/quantity eq 1': 'Use lines/any',
      '$filter=customer/any()': 'is one entity',
      '$filter=customer eq 1': 'an entity cannot be compared',
      '$filter=length(id) eq 1': 'length takes (Edm.String), but got (Edm.Int64).',
      '$filter=lenght(status) eq 1': 'Did you mean "length"?',
      '$filter=and(true,true)': '400',
      '$filter=in(id,id)': '400',
      '$filter=id div 0 eq 1': 'division by zero',
      "$filter=matchesPattern(status,'(')": '400',
      '$select=nope': '400 $select, character 1',
      '$expand=lines($expand=ordr)': '400 $expand, character 15',
      '$expand=customer($top=1)': '$top is for a collection',
      '$expand=lines($filter=$it/id eq 1)': '501',
      '$skiptoken=x': '400',
      '$format=xml': '406',
    };
    for (const [query, message] of Object.entries(refusals)) expect(await ids(`orders?${query}`)).toContain(message);
  });

  it('refuses what is past --max-rows, and an expression that doubles at each level', async () => {
    const { ids } = await serveShop('sqlite', {}, { maxRows: 1000 });
    const deep = `${'orders($expand=customer($expand='.repeat(40)}orders${'))'.repeat(40)}`;
    expect(await ids(`customers?$expand=${deep}`)).toContain('--max-rows');
    expect(await ids(`customers?$filter=${'('.repeat(40)}vip${' eq vip)'.repeat(40)}`)).toMatch(/^400 .* too large/);
  });

  it('words a request that runs out of time as any other error', async () => {
    const endless = 'customer/orders/any(o:o/'.repeat(8);
    const rows = Array.from({ length: 50 }, (_, at) => `${at},1`).join('\n');
    const files = { 'db/orders.csv': `id,customerId\n${rows}`, 'db/customers.csv': 'id\n1' };
    const { ids } = await serveOData(files, {}, { queryTimeout: 200 });
    expect(await ids(`orders?$filter=${endless}id lt 0${')'.repeat(8)}`)).toMatch(/^500 .*--query-timeout/);
  });

  it('pages after 1,000 rows', async () => {
    const { get } = await serveOData({
      'db/items.csv': `id\n${Array.from({ length: 1001 }, (_, at) => at + 1).join('\n')}`,
    });
    const { json } = await get('items');
    expect(json.value).toHaveLength(1000);
    expect((await (await fetch(json['@odata.nextLink'])).json()).value).toEqual([{ id: 1001 }]);
    expect((await get('items?$top=1000')).json['@odata.nextLink']).toBeUndefined();
  });

  it('writes numbers in quotes, and more or less metadata, if asked', async () => {
    const { get } = await serveShop();
    const accept = (parameters) => ({ Accept: `application/json;${parameters}` });
    const { json } = await get('lines?$skip=3&$count=true', accept('odata.metadata=none;IEEE754Compatible=true'));
    expect(json).toEqual({ '@odata.count': '4', value: [{ id: BIG, orderId: '12', quantity: '7', price: '10' }] });
    expect((await get('orders(10)', accept('odata.metadata=full'))).json['@odata.id']).toMatch(
      /\/odata\/orders\(10\)$/,
    );
  });

  it('spells names, and gives each kind of table a key', async () => {
    const guid = '9A000000-0000-4000-8000-00000000000F';
    const { get, send } = await serveOData({
      'db/Sales Log.csv': 'Price (€),ship__city,at\n1.5,Oslo,2024-01-31T23:30+02:00\n2.5,,2024-02-01',
      'db/firms.csv': `id,name\n${guid},Cronus`,
      'db/parts.csv': "code,no,name\nA'/B,1,Bolt",
      'WireMockCsv.json.conf': { tables: { parts: { primaryKey: ['code', 'no'] } } },
    });
    const { value } = (await get('Sales_Log?$filter=Price lt 2 and hour(at) eq 23 and totaloffsetminutes(at) eq 120'))
      .json;
    expect(value).toEqual([{ _row: 1, Price: 1.5, ship__city: 'Oslo', at: '2024-01-31T23:30:00+02:00' }]);
    expect((await get('Sales_Log(2)/at')).json.value).toBe('2024-02-01T00:00:00Z');
    expect((await send('POST', 'Sales_Log', { Price: 3, ship__city: 'Rome' })).json).toMatchObject({
      _row: 3,
      Price: 3,
    });
    expect((await get(`firms(${guid.toLowerCase()})/name`)).json.value).toBe('Cronus');
    expect((await get("parts(no=1,code='A''/B')/name")).json.value).toBe('Bolt');
    const { location } = (await send('POST', 'parts', { code: "é '?", no: 2, name: 'Nut' })).headers;
    expect((await (await fetch(location)).json()).name).toBe('Nut');
    expect((await get('parts(1)')).json.error.message).toContain('parts(code=…,no=…)');
  });

  it('expands to several levels', async () => {
    const { ids } = await serveOData({
      'db/staff.csv': 'id,bossId\n1,\n2,1\n3,2\n4,3',
      'WireMockCsv.json.conf': { tables: { staff: { references: { bossId: 'staff' } } } },
    });
    expect(await ids('staff(4)?$expand=boss($levels=2)')).toBe('4 3 2');
  });

  it('hides a masked column everywhere, and a PUT leaves it alone', async () => {
    const { ids, get, send, sql } = await serveShop('sqlite', { mask: ['customers.email'] });
    expect((await get('orders?$expand=customer')).text + (await get('$metadata')).text).not.toContain('email');
    expect(await ids('customers?$search=example')).toBe('');
    expect(await ids('customers?$filter=email eq null')).toMatch(/^400/);
    await send('PUT', 'customers(1)', { name: 'Bo' });
    expect(await sql('SELECT name, email FROM customers WHERE id = 1')).toEqual([
      { name: 'Bo', email: 'ann@example.com' },
    ]);
  });

  it('says why a table did not load, and that a key of the stub cannot hold', async () => {
    expect(await (await serveOData({ 'db/a.csv': 'id\n"1' })).ids('a')).toMatch(/^500 .*a\.csv/);
    expect((await (await serveShop('sqlite', { where: 'id = 1' })).get('orders')).text).toContain(
      'where: it does not go',
    );
  });

  it('serves only its tables, and takes the parameters that its stub names', async () => {
    const files = { 'db/customers.csv': 'id\n1', 'db/orders.csv': 'id,customerId\n5,1' };
    const request = { queryParameters: { company: { or: [{ matches: '.*' }, { absent: true }] } } };
    const { ids, get } = await serveOData(files, { tables: ['orders'] }, {}, request);
    expect(await ids('orders?company=x&_=1')).toBe('5');
    expect(await ids('orders?firm=x')).toMatch(/^400/);
    expect(await ids('orders(5)/customer')).toMatch(/^404/);
    expect((await get('$metadata')).text).not.toContain('customers');
  });
});
