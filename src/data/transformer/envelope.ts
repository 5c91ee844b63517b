import { errorAt } from '../../base/errors/mock-error.js';
import { type JsonValue, stringifyJson, textOrJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import type { NoLinesKeys } from './keys.js';

/** Puts the result's JSON into the JSON around it. */
export type Structure = (result: string) => string;

export interface NoLines {
  readonly status: number | undefined;
  readonly statusMessage: string | undefined;
  readonly response: { readonly body: string; readonly isJson: boolean } | undefined;
  readonly fallThrough: boolean;
}

const PLACEHOLDER = /\$\{WireMockCsv\}|\$WireMockCsv\b/;
const STRING_OR_PLACEHOLDER = new RegExp(`("(?:[^"\\\\]|\\\\.)*"|${PLACEHOLDER.source})`);
const WHOLE_PLACEHOLDER = new RegExp(`^("?)(?:${PLACEHOLDER.source})\\1$`);

const asItIs: Structure = (result) => result;

/** Within a longer string the result is text: a string without its quotes, anything else as its JSON. */
const asText: Structure = (result) => (result.startsWith('"') ? result : JSON.stringify(result)).slice(1, -1);

export function compileStructure(structure: JsonValue | undefined): Structure {
  if (structure === undefined || structure === null) return asItIs;
  const text = textOrJson(structure);
  const parts = text.split(STRING_OR_PLACEHOLDER).flatMap((piece): (string | Structure)[] => {
    if (WHOLE_PLACEHOLDER.test(piece)) return [asItIs];
    return piece.split(PLACEHOLDER).flatMap((part, at) => (at > 0 ? [asText, part] : [part]));
  });
  const wrap: Structure = (result) => {
    let body = '';
    for (const part of parts) body += typeof part === 'string' ? part : part(result);
    return body;
  };
  try {
    parseJson(wrap('null'));
  } catch (error) {
    throw errorAt('structure', error);
  }
  return wrap;
}

export function compileNoLines({ status, statusMessage, response, fallThrough }: NoLinesKeys): NoLines {
  return {
    status: status === undefined || status === null ? undefined : Number(status),
    statusMessage: statusMessage ?? undefined,
    response: response === undefined || response === null ? undefined : bodyOf(response),
    fallThrough: fallThrough ?? false,
  };
}

function bodyOf(response: JsonValue): NoLines['response'] {
  if (typeof response !== 'string') return { body: stringifyJson(response), isJson: true };
  try {
    parseJson(response);
    return { body: response, isJson: true };
  } catch {
    return { body: response, isJson: false };
  }
}
