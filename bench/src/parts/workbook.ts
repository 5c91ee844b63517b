import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { strToU8, zipSync } from 'fflate';
import { type LoadResult, runLoad } from '../load.js';
import { inSeconds, type Parts, printTable, type Settings, whole } from '../rounds.js';
import { csvmock, type Launch, using } from '../servers.js';
import { STATIC_STUB, shopTables, writeMappings } from '../shop.js';
import { compared, megabytes, timeStarts } from '../starts/time-starts.js';

const RELOAD_LIMIT_MS = 120_000;
const MAIN = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';
const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
/** 2020-01-01 as a spreadsheet counts, and 1970-01-01. */
const [FIRST_DAY, UNIX_DAY] = [43_831, 25_569];

type Row = readonly (string | number | Date)[];

/** A header, then the shop's customers with an amount and a date. Two of the text columns never repeat a cell. */
function customerRows(count: number): Row[] {
  const { columns = {}, row = (): never[] => [] } = shopTables(count).customers ?? {};
  const day = (id: number): Date => new Date((FIRST_DAY - UNIX_DAY + (id % 2000)) * 86_400_000);
  const rows = Array.from({ length: count }, (_, at) => [...row(at + 1), ((at * 7919) % 100_000) / 100, day(at)]);
  return [[...Object.keys(columns), 'balance', 'joined'], ...rows];
}

/** As Excel lays it out: shared strings, each cell with its name, and dates as day numbers with a style. */
function workbookOf(rows: readonly Row[]): Uint8Array {
  const strings = new Map<string, number>();
  const cell = (value: Row[number], name: string): string => {
    if (value instanceof Date) return `<c r="${name}" s="1"><v>${value.getTime() / 86_400_000 + UNIX_DAY}</v></c>`;
    if (typeof value === 'number') return `<c r="${name}"><v>${value}</v></c>`;
    if (!strings.has(value)) strings.set(value, strings.size);
    return `<c r="${name}" t="s"><v>${strings.get(value)}</v></c>`;
  };
  const lines = rows.map((row, at) => {
    const cells = row.map((value, index) => cell(value, `${String.fromCharCode(65 + index)}${at + 1}`));
    return `<row r="${at + 1}" spans="1:${row.length}">${cells.join('')}</row>`;
  });
  const links = ['worksheet', 'styles', 'sharedStrings'].map(
    (type) => `<Relationship Id="${type}" Type="${RELATIONS}/${type}" Target="${type}.xml"/>`,
  );
  const texts = [...strings.keys()].map((text) => `<si><t>${text}</t></si>`);
  const files = {
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><sheets><sheet name="customers" r:id="worksheet"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet xmlns="${MAIN}"><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst xmlns="${MAIN}">${texts.join('')}</sst>`,
    'xl/worksheet.xml': `<worksheet xmlns="${MAIN}"><sheetData>${lines.join('')}</sheetData></worksheet>`,
  };
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)])));
}

function csvOf(rows: readonly Row[]): string {
  const cell = (value: Row[number]): string => (value instanceof Date ? value.toISOString().slice(0, 10) : `${value}`);
  return rows.map((row) => `${row.map(cell).join(',')}\n`).join('');
}

const WRITERS = { csv: csvOf, xlsx: workbookOf };
type Format = keyof typeof WRITERS;

/** A folder with no table yet, served with no cache. */
function emptyFolder(root: string): Launch {
  fs.mkdirSync(path.join(root, 'db'), { recursive: true });
  const query =
    'SELECT count(*) AS count, sum(balance) AS balance, max(joined) AS joined, max(zip) AS zip FROM customers';
  const response = { transformers: ['csv'], transformerParameters: { query } };
  writeMappings(root, 'sheet.json', [{ request: { urlPath: '/summary' }, response }, STATIC_STUB]);
  return { probe: '/summary', command: (port) => [...csvmock(root).command(port), '--no-cache'] };
}

/** Puts `file` in the place of a small table, and gives the load on another stub until the new rows answer. */
function reloadUnderLoad(launch: Launch, file: string, table: string): Promise<LoadResult & { summary: string }> {
  return using({ server: launch }, async ({ server }) => {
    const load = { port: server.port, nextUrl: (): string => '/static' };
    const summary = async (): Promise<string> => JSON.stringify(await server.get('/summary'));
    const before = await summary();
    await runLoad({ ...load, seconds: 1 });
    await fs.promises.rename(file, table);
    const served = async (): Promise<void> => {
      const started = performance.now();
      while ((await summary()) === before && performance.now() - started < RELOAD_LIMIT_MS) await sleep(50);
    };
    const result = await runLoad({ ...load, seconds: 600, until: served() });
    if (result.failures > 0 || (await summary()) === before) throw new Error(`${table} was not reloaded cleanly`);
    return { ...result, summary: await summary() };
  });
}

async function workbook({ folder, rows: all, rounds }: Settings): Promise<void> {
  const count = Math.round(all / 5);
  const rootOf = (format: Format): string => path.join(folder, `sheet-${format}`);
  const tableOf = (format: Format): string => path.join(rootOf(format), 'db', `customers.${format}`);
  const launches = { csv: emptyFolder(rootOf('csv')), xlsx: emptyFolder(rootOf('xlsx')) };
  for (const format of ['csv', 'xlsx'] as const)
    fs.writeFileSync(tableOf(format), WRITERS[format](customerRows(count)));
  const { csv, xlsx } = await timeStarts(launches, Math.min(5, rounds));

  const reload = (format: Format): ReturnType<typeof reloadUnderLoad> => {
    const aside = path.join(rootOf(format), 'aside');
    fs.renameSync(tableOf(format), aside);
    fs.writeFileSync(tableOf(format), WRITERS[format](customerRows(10)));
    return reloadUnderLoad(launches[format], aside, tableOf(format));
  };
  const [twin, sheet] = [await reload('csv'), await reload('xlsx')];
  if (twin.summary !== sheet.summary) throw new Error(`the twins differ: ${twin.summary} and ${sheet.summary}`);
  printTable(`A sheet of ${whole(count)} rows and 7 columns, with no cache`, [
    ['', 'its CSV twin', 'the workbook', 'ratio', 'target'],
    ['first answer', ...compared(csv.ms, xlsx.ms, inSeconds), '5×'],
    ['peak memory by then', ...compared(csv.peak, xlsx.peak, megabytes), '2×'],
    ['other requests answered while it reloads', whole(twin.answers), whole(sheet.answers), '', ''],
    ['their longest wait', `${whole(twin.longestMs)} ms`, `${whole(sheet.longestMs)} ms`, '', ''],
  ]);
}

export const parts: Parts = { workbook };
