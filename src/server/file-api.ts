import path from 'node:path';
import { MockError } from '../base/errors/mock-error.js';
import type { JsonObject } from '../base/formats/json/json.js';
import type { Settings } from '../base/settings/options.js';
import { isTableFile } from '../data/sources/file-kinds.js';
import { PROTOCOLS } from '../protocols/modules.js';
import { stableId } from '../stubs/stable-id.js';
import type { Stub, StubCompiler } from '../stubs/stub.js';

/** The stubs of `csvmock FILE…`. They rank below any ordinary stub, and above `--proxy-all`. */
export function fileApiStubs({ files, style }: Settings, compile: StubCompiler): Stub[] {
  if (!files) return [];
  const routes: [priority: number, request: JsonObject, parameters: JsonObject][] = [
    [9, { urlPathPattern: '/.*' }, { api: 'rest', ...(style && { style }) }],
    [8, { urlPathPattern: '/odata(/.*)?' }, { api: 'odata', root: '/odata' }],
    [8, { urlPath: '/graphql' }, { api: 'graphql' }],
  ];
  return routes.flatMap(([priority, request, transformerParameters]) => {
    const origin = `${transformerParameters.api} API`;
    const mapping = { priority, request, response: { transformers: ['csv'], transformerParameters } };
    return (String(transformerParameters.api) in PROTOCOLS && compile(mapping, origin, stableId(origin)).stub) || [];
  });
}

export function checkDataFiles({ files = [] }: Settings): void {
  const other = files.map((file) => path.basename(file)).find((name) => !isTableFile(name));
  if (other === undefined) return;
  const kinds = '.csv, .tsv, .xlsx, .json and .jsonl files are served as they are';
  throw new MockError(`${other} is no table: only ${kinds}. For a recording or a database, use csvmock import.`);
}
