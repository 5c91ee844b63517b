import { isPair, isScalar, visit } from 'yaml';
import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonValue } from '../../base/formats/json/json.js';
import { readTextFile } from '../../base/formats/text/read-file.js';
import type { ParsedYaml } from '../../base/formats/yaml/parse-yaml.js';
import { parseYamlFile } from '../../base/formats/yaml/read-yaml-file.js';
import type { Identified, StubKind } from './stub-file.js';

/** A `query` under these keys is not SQL. */
const DATA_KEYS: readonly unknown[] = ['request', 'jsonBody', 'metadata'];

/** `>`, quotes and bare text all join lines. A `--` would then hide the rest of the SQL, and what is left may well run. */
function rejectJoinedComments({ document, text, lineAt }: ParsedYaml, shownAs: string): void {
  visit(document, {
    Scalar(role, { type, source = '', range }, parents): void {
      const keys = parents.filter(isPair).map(({ key }) => (isScalar(key) ? key.value : key));
      if (role !== 'value' || keys.at(-1) !== 'query' || type === 'BLOCK_LITERAL' || !range) return;
      if (keys.some((key) => DATA_KEYS.includes(key))) return;
      const lines = text.slice(range[0], range[1]).trimEnd().split('\n').slice(0, -1);
      const comments = lines.map((line) => /^(?:'[^']*'|[^'])*?(--.*)/.exec(line)?.[1]?.trimEnd());
      const joined = comments.findIndex((comment) => comment !== undefined && source.includes(`${comment} `));
      if (joined < 0) return;
      const cause = 'YAML joins these lines, so this -- comment would hide the SQL after it. Write "query: |".';
      throw new MockError(`${shownAs} line ${lineAt(range[0]) + joined}: ${cause}`);
    },
  });
}

/**
 * What a YAML file of stubs holds. The folder may have YAML files for other tools, which need not even parse, so one
 * that shows no sign of stubs holds none. That does not go for a broken edit of a file that `hadStubs`.
 */
export async function readYamlStubs(
  file: string,
  shownAs: string,
  { ownKey, listKey }: StubKind<Identified>,
  hadStubs: boolean,
): Promise<{ readonly value: JsonValue; readonly warnings: readonly string[] }> {
  const passedOver = {
    value: { [listKey]: [] },
    warnings: [`${shownAs}: passed over, because it has neither "${ownKey}" nor "${listKey}" at its top.`],
  };
  const text = await readTextFile(file, shownAs);
  if (!hadStubs && !new RegExp(`(?:^|[\\s{,"'])(?:${ownKey}|${listKey})["']?\\s*:`).test(text)) return passedOver;
  const parsed = await parseYamlFile(text, shownAs);
  const { value, warnings } = parsed;
  if (!isJsonObject(value) || (value[ownKey] === undefined && value[listKey] === undefined)) return passedOver;
  rejectJoinedComments(parsed, shownAs);
  // A list whose items are all commented out is a null.
  return { value: value[listKey] === null ? { ...value, [listKey]: [] } : value, warnings };
}
