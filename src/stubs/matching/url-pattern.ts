import { compileJavaRegex } from '../../base/formats/regex/java-regex.js';
import { type RequestDefinition, URL_KEYS } from '../mapping.js';
import type { MockRequest } from '../mock-request.js';
import { compilePathTemplate, type PathTemplate } from './path-template.js';
import { at } from './value-matchers/operator.js';

/** What the index files a stub under. A prefix's literals have a variable between each two. */
export type UrlKey =
  | { readonly kind: 'url' | 'path'; readonly text: string }
  | { readonly kind: 'prefix'; readonly literals: readonly string[] };

interface UrlTest {
  readonly key: UrlKey;
  readonly template?: PathTemplate;
  test(text: string): boolean;
}

export interface UrlPattern extends UrlTest {
  /** The mapping's key and value. Undefined for any URL. */
  readonly written: { readonly form: string; readonly text: string } | undefined;
  /** The part of a request that `test` takes. */
  subject(request: MockRequest): string;
}

const wholeUrl = (request: MockRequest): string => request.received.url;
const pathOnly = (request: MockRequest): string => request.path;

const ANY_URL: UrlPattern = {
  key: { kind: 'prefix', literals: [''] },
  written: undefined,
  subject: wholeUrl,
  test: () => true,
};

function hasTopLevelChoice(pattern: string): boolean {
  if (!pattern.includes('|')) return false;
  // These can hide a bracket from the simple scan below.
  if (/\\Q|\[[^\]]*\[|\[\^?\]|#/.test(pattern)) return true;
  let depth = 0;
  for (const [token] of pattern.matchAll(/\\.|\[(?:\\.|[^\]])*\]|[()|]/gs)) {
    if (token === '(') depth++;
    else if (token === ')') depth--;
    else if (token === '|' && depth === 0) return true;
  }
  return false;
}

const PLAIN_RUN = String.raw`(?:(?:[\w/~%:@,;=&!'-]|\\[/.:_-])(?![?*{]))*`;
const WHOLE_SEGMENT = String.raw`(?:\[\^/\]|\\d|\\w|\[(?:a-z|A-Z|0-9|a-f|_)+-?\])\+`;
const LEADING_RUN = new RegExp(`^\\^?(${PLAIN_RUN})(?:\\(?${WHOLE_SEGMENT}\\)?(?=/(?![?*{])))?`);

/** The text that every path matching the regular expression starts with. It may find less than there is. */
function regexLiterals(pattern: string): string[] {
  if (hasTopLevelChoice(pattern)) return [''];
  const literals: string[] = [];
  for (let rest = pattern; ; ) {
    const [taken = '', run = ''] = LEADING_RUN.exec(rest) ?? [];
    literals.push(run.replaceAll('\\', ''));
    const variable = taken.replace(/^\^/, '').slice(run.length);
    if (variable === '' || variable.startsWith('(') !== variable.endsWith(')')) return literals;
    rest = rest.slice(taken.length);
  }
}

function fixed(kind: 'url' | 'path', text: string): UrlTest {
  return { key: { kind, text }, test: (actual) => actual === text };
}

function regex(pattern: string): UrlTest {
  const expression = compileJavaRegex(pattern, { whole: true, dotAll: true });
  return { key: { kind: 'prefix', literals: regexLiterals(pattern) }, test: (actual) => expression.test(actual) };
}

function templated(text: string): UrlTest {
  const template = compilePathTemplate(text);
  if (!/\{|\*\*/.test(text)) return { template, ...fixed('path', text) };
  const key = { kind: 'prefix', literals: template.literals } as const;
  return { key, template, test: (actual) => template.values(actual) !== undefined };
}

type UrlForm = readonly [compile: (text: string) => UrlTest, subject: UrlPattern['subject']];

const FORMS: Readonly<Record<(typeof URL_KEYS)[number], UrlForm>> = {
  url: [(text): UrlTest => fixed('url', text), wholeUrl],
  urlPattern: [regex, wholeUrl],
  urlPath: [(text): UrlTest => fixed('path', text), pathOnly],
  urlPathPattern: [regex, pathOnly],
  urlPathTemplate: [templated, pathOnly],
};

/** As in WireMock, the first of the URL keys counts and the others are ignored. */
export function compileUrlPattern(definition: RequestDefinition): UrlPattern {
  for (const form of URL_KEYS) {
    const text = definition[form];
    if (text === undefined) continue;
    const [compile, subject] = FORMS[form];
    const { key, template, test } = at(form, () => compile(text));
    return { key, template, test, subject, written: { form, text } };
  }
  return ANY_URL;
}
