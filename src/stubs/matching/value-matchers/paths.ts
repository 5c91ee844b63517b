import { MockError } from '../../../base/errors/mock-error.js';
import { readLooseJson, readXml } from '../../../base/formats/documents.js';
import { isJsonObject, type JsonObject, type JsonValue, ownValue } from '../../../base/formats/json/json.js';
import { compileJsonPath } from '../../../base/formats/json/json-path.js';
import { javaText, prettyJson, withDoubles, withoutNulls } from '../../../base/formats/text/java-text.js';
import { matchText } from '../../../base/formats/xml/print-xml.js';
import { parseXml } from '../../../base/formats/xml/xml.js';
import { compileXPath } from '../../../base/formats/xml/xpath.js';
import { asBoolean, asString, isNodes } from '../../../base/formats/xml/xpath-values.js';
import {
  asObject,
  asText,
  type Check,
  type MatchedValue,
  type Operation,
  type Operator,
  ofText,
  option,
  textOfValue,
} from './operator.js';

/** An operand is an expression alone, or an object of `expression` and a pattern for what it finds. */
function split(operand: JsonValue): { expression: string; inner: JsonObject | undefined } {
  if (!isJsonObject(operand)) return { expression: asText(operand), inner: undefined };
  const expression = option(operand, 'expression', asText);
  if (expression === undefined) throw new MockError('"expression" is missing.');
  const rest = Object.entries(operand).filter(([key]) => key !== 'expression' && key !== 'xPathNamespaces');
  return { expression, inner: rest.length > 0 ? Object.fromEntries(rest) : undefined };
}

/** `find` gives undefined for a value of another format, which matches nothing, not even `absent`. */
function anyFound({ compile }: Operation, inner: JsonObject, find: (text: string) => string[] | undefined): Check {
  const matcher = compile(inner);
  const candidates = (value: MatchedValue): (string | undefined)[] => {
    const found = find(textOfValue(value) ?? '');
    return found?.length === 0 && Object.hasOwn(inner, 'absent') ? [undefined] : (found ?? []);
  };
  return {
    matches: (value) => candidates(value).some((candidate) => matcher.matches(candidate)),
    miss: (value) => Math.min(1, ...candidates(value).slice(0, 20).map(matcher.distance)),
  };
}

export const matchesJsonPath: Operator = (operation) => {
  const { expression, inner } = split(operation.operand);
  const path = compileJsonPath(expression);
  const read = (text: string): JsonValue | undefined => {
    const root = readLooseJson(text, operation.limits.maxDepth);
    return root === undefined ? undefined : withDoubles(path.read(root) ?? null);
  };
  if (!inner) return ofText({ matches: (text) => isSomething(read(text) ?? null) });
  const comparesJson = Object.hasOwn(inner, 'equalToJson');
  return anyFound(operation, inner, (text) => {
    const result = read(text);
    if (result === undefined) return undefined;
    // WireMock drops null fields here, so its users' patterns lack them. A pattern that has them should match too.
    if (comparesJson && (isJsonObject(result) || Array.isArray(result)))
      return [withoutNulls(result), result].map((tree) => prettyJson(tree));
    if (isJsonObject(result)) return [prettyJson(withoutNulls(result))];
    return [result]
      .flat()
      .filter((item) => item !== null)
      .map(javaText);
  });
};

function isSomething(result: JsonValue): boolean {
  return Array.isArray(result) || isJsonObject(result) ? Object.keys(result).length > 0 : result !== null;
}

export const matchesXPath: Operator = (operation) => {
  const { operand, pattern, limits } = operation;
  const { expression, inner } = split(operand);
  const holder = isJsonObject(operand) && ownValue(operand, 'xPathNamespaces') ? operand : pattern;
  const namespaces = option(holder, 'xPathNamespaces', (value) =>
    Object.fromEntries(Object.entries(asObject(value)).map(([prefix, uri]) => [prefix, asText(uri)])),
  );
  // Once namespaces are given, a name with no prefix is in none.
  const path = compileXPath(expression, Object.keys(namespaces ?? {}).length > 0 ? { '': '', ...namespaces } : {});
  // Shows now a fault such as count('a'), which only running the expression finds.
  path.evaluate(parseXml('<a/>', 1));
  const evaluate = (text: string): ReturnType<typeof path.evaluate> | undefined => {
    const document = readXml(text, limits.maxDepth);
    return document && path.evaluate(document);
  };
  if (!inner) return ofText({ matches: (text) => asBoolean(evaluate(text) ?? false) });
  return anyFound(operation, inner, (text) => {
    const result = evaluate(text);
    if (result === undefined) return undefined;
    return isNodes(result) ? result.map(matchText) : [asString(result)];
  });
};
