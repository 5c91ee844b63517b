import { onTestFinished } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/base/errors/limits.js';
import { isLater } from '../../src/base/workers/later.js';
import { openData } from '../../src/data/open-data.js';
import { makeFolder } from './folder.js';

export const PEOPLE = [
  'id,name,zip,active,joined,balance,address__city',
  '1,Ada,01234,true,2024-01-31,10.5,Oslo',
  "2,O'Neil,75001,false,2023-12-01,0.25,Paris",
  '3,Zoë,00042,true,2024-06-15,,Oslo',
].join('\n');

export const PETS = ['id,ownerId,name', '10,1,Rex', '11,1,Tom', '12,3,Pip'].join('\n');

/** `query` is a query string. A body that is not a string is sent as JSON. */
export function requestValues({ query = '', path = {}, headers = {}, cookies = {}, form = '', body = '' } = {}) {
  const all = (text, name) => {
    const values = new URLSearchParams(text).getAll(name);
    return values.length > 0 ? values : undefined;
  };
  const one = (object, name) => (Object.hasOwn(object, name) ? [object[name]] : undefined);
  return {
    url: () => `/?${query}`,
    baseUrl: () => 'http://mock.test',
    path: (name) => one(path, name)?.[0],
    query: (name) => all(query, name),
    header: (name) => one(headers, name),
    cookie: (name) => one(cookies, name),
    form: (name) => all(form, name),
    queryFields: () =>
      [...new Set(new URLSearchParams(query).keys())].map((name) => ({
        name,
        values: all(query, name),
        isExpected: false,
      })),
    bodyText: () => (typeof body === 'string' ? body : JSON.stringify(body)),
  };
}

/** The data side of a server on real files, without HTTP. A mapping may be given as its SQL alone. */
export async function openFolder(files = { 'db/people.csv': PEOPLE, 'db/pets.csv': PETS }, limits = {}, options = {}) {
  const root = makeFolder(files);
  const logged = [];
  const log = { info: (line) => logged.push(line), problem: ({ message }) => logged.push(message) };
  // More time budget than a server has, so that a busy machine does not start child processes for ordinary queries.
  const settings = { rootDir: root, limits: { ...DEFAULT_LIMITS, ...limits }, log, budgetMs: 250, ...options };
  const data = await openData(settings);
  onTestFinished(() => data.close());
  const endpoint = (keys) => data.endpoint(typeof keys === 'string' ? { query: keys } : keys, 'mappings/m.json');
  /** A sandbox's rows, and ways to query them. `heard` is what its listener was told. */
  const sandbox = () => {
    const heard = [];
    const rows = data.openRows((changes) => heard.push(changes));
    const answer = async (keys, request) => {
      const values = requestValues(typeof request === 'string' ? { query: request } : request);
      let result = (keys.answer ? keys : endpoint(keys)).answer(values, rows);
      while (isLater(result)) result = (await result.resume())();
      return result;
    };
    /** The body as JSON, or the status and message of an error. */
    const get = async (keys, request) => {
      const result = await answer(keys, request);
      return result.kind === 'body' ? JSON.parse(result.body) : `${result.status} ${result.message}`;
    };
    const column = (query, request) => get({ query, resultType: 'array' }, request);
    const value = (query, request) => get({ query, resultType: 'value' }, request);
    const query = (sql) => data.query(sql, rows);
    const reset = () => rows.apply(rows.entries().map((change) => ({ ...change, after: undefined })));
    return { rows, heard, answer, get, column, value, query, reset };
  };
  return { root, data, logged, endpoint, sandbox, ...sandbox() };
}
