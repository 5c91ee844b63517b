import { openFolder } from '../../support/data.js';

/** What a server makes of one file in `db/`: the report of its first table, its types by column, and its rows. */
export async function tableOf(fileName, content, settings = undefined) {
  const configuration = settings && { 'WireMockCsv.json.conf': { tables: { t: settings } } };
  const folder = await openFolder({ [`db/${fileName}`]: content, ...configuration });
  const [report] = folder.data.tables();
  const types = Object.fromEntries(report.columns.map(({ name, type }) => [name, type]));
  return { ...folder, ...report, types, rows: await folder.get(`SELECT * FROM "${report.name}"`) };
}
