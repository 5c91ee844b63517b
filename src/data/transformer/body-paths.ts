import { errorAt } from '../../base/errors/mock-error.js';
import { isNumber, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import { compileJsonPath } from '../../base/formats/json/json-path.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { parseXml, type XmlDocument } from '../../base/formats/xml/xml.js';
import { compileXPath } from '../../base/formats/xml/xpath.js';
import { NULL_DATUM, numberDatum, spelledDatum } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';
import { MOST_VALUES } from '../sql/fill.js';

/** A body field that is not there. It is NULL, but unlike a JSON null it is no item of a list. */
export const ABSENT: Datum = { type: 'null', text: '' };

/** Whatever takes all the items of a parameter refuses this many, so no more are built. */
export const MOST_ITEMS = MOST_VALUES + 1;

const EMPTY_ARRAY: Datum = { type: 'null', text: '', json: '[]' };

/** A request's body, parsed once however many placeholders read it. */
export class RequestBody {
  private parsedJson: JsonValue | undefined;
  private parsedXml: XmlDocument | undefined;
  readonly isEmpty: boolean;

  constructor(
    private readonly text: string,
    private readonly maxDepth: number,
  ) {
    this.isEmpty = !/\S/.test(text);
  }

  json(): JsonValue {
    this.parsedJson ??= this.parse(parseJson);
    return this.parsedJson;
  }

  xml(): XmlDocument {
    this.parsedXml ??= this.parse(parseXml);
    return this.parsedXml;
  }

  private parse<T>(parser: (text: string, maxDepth: number) => T): T {
    try {
      return parser(this.text.replace(/^\uFEFF/, ''), this.maxDepth);
    } catch (error) {
      throw errorAt('the request body', error);
    }
  }
}

export const isNothing = (item: unknown): boolean => item === ABSENT || item === EMPTY_ARRAY;

/** XPath if it starts as one, with `/` or a function of such a path; JSONPath otherwise. */
export function compileBodyPath(path: string): (body: RequestBody) => readonly Datum[] {
  const find = /^(?:[\w-]*\(\s*)*\//.test(path) ? xpathReader(path) : jsonPathReader(path);
  return (body) => {
    const found = body.isEmpty ? [] : find(body);
    return found.length > 0 ? found : [ABSENT];
  };
}

function xpathReader(path: string): (body: RequestBody) => Datum[] {
  const xpath = compileXPath(path);
  return (body) => xpath.texts(body.xml()).slice(0, MOST_ITEMS).map(spelledDatum);
}

function jsonPathReader(path: string): (body: RequestBody) => Datum[] {
  const jsonPath = compileJsonPath(path);
  return (body) => {
    const matches = jsonPath.find(body.json());
    if (!jsonPath.definite) return matches.length > 0 ? itemsOf(matches.flat()) : [EMPTY_ARRAY];
    const [value] = matches;
    return dataOf(value);
  };
}

/** A field as a parameter: an array is its items. */
export function dataOf(value: JsonValue | undefined): Datum[] {
  if (!Array.isArray(value)) return [value === undefined ? ABSENT : datumOf(value, false)];
  const [first = EMPTY_ARRAY, ...rest] = itemsOf(value);
  if (first === EMPTY_ARRAY) return [first];
  let json: string | undefined;
  const whole = {
    ...first,
    get json(): string {
      json ??= stringifyJson(value);
      return json;
    },
  };
  return [whole, ...rest];
}

const itemsOf = (items: readonly JsonValue[]): Datum[] => items.slice(0, MOST_ITEMS).map((item) => datumOf(item, true));

export function datumOf(value: JsonValue, whole: boolean): Datum {
  if (value === null) return NULL_DATUM;
  if (typeof value === 'boolean') return { type: 'boolean', text: String(value) };
  if (isNumber(value)) return numberDatum(String(value));
  if (typeof value === 'string') return { type: 'text', text: value, whole };
  const json = stringifyJson(value);
  return { type: 'text', text: json, json, whole: true };
}
