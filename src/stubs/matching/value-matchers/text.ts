import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import {
  asText,
  type Check,
  flag,
  type Mismatch,
  type Operator,
  ofText,
  textDistance,
  wrongShape,
} from './operator.js';

const CHARACTERS_AROUND = 40;

function firstDifference(expected: string, actual: string): Mismatch {
  let at = 0;
  while (at < expected.length && expected[at] === actual[at]) at++;
  const around = (text: string): string => text.slice(Math.max(at - CHARACTERS_AROUND, 0), at + CHARACTERS_AROUND);
  return { place: `character ${at + 1}`, expected: around(expected), actual: around(actual) };
}

export const equalTo: Operator = ({ operand, pattern }) => {
  const fold = flag(pattern, 'caseInsensitive') ? (text: string): string => text.toLowerCase() : String;
  const expected = fold(asText(operand));
  return ofText({
    matches: (text) => fold(text) === expected,
    miss: (text) => textDistance(expected, fold(text)),
    locate: (text) => firstDifference(expected, fold(text)),
  });
};

export const binaryEqualTo: Operator = ({ operand }) => {
  if (!/^[\w+/\s-]*=*\s*$/.test(asText(operand))) throw wrongShape('Base64', operand);
  const expected = Buffer.from(asText(operand), 'base64');
  return {
    matches: (value) => value !== undefined && expected.equals(Buffer.isBuffer(value) ? value : Buffer.from(value)),
  };
};

export const contains: Operator = ({ operand }) => {
  const part = asText(operand);
  return ofText({ matches: (text) => text.includes(part), miss: (text) => textDistance(part, text) });
};

export const matches: Operator = ({ operand }) => {
  const source = asText(operand);
  const expression = compileJavaRegex(source, { whole: true, dotAll: true });
  return ofText({ matches: (text) => expression.test(text), miss: (text) => textDistance(source, text) });
};

export function negated(operator: Operator): Operator {
  return (operation): Check => {
    const check = operator(operation);
    return { matches: (value) => !check.matches(value) };
  };
}
