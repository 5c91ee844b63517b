import type { Stub } from '../../../stubs/stub.js';

const LITERAL = /^(?:[\w~%:@,;=&!'.-]|\\[^\w])*$/;
const SEGMENT = /(?:\[(?:\\.|[^\]\\])*\]|\\.|[^/])*/y;

/** A regular expression as a path, if each of its segments is fixed text or stands for one segment. */
function templateOfPattern(pattern: string): string | undefined {
  const source = pattern
    .replaceAll('\\/', '/')
    .replace(/^\^|\$$/g, '')
    .replace(/\((?:\?:)?\\\?.*\)[?*]$|(?:\\\?|\[\?\]).*$/s, '')
    .replace(/(?<=\w)\.\*$|\/\?$/, '');
  if (!source.startsWith('/')) return undefined;
  const segments: string[] = [];
  for (let at = 1; at <= source.length; at = SEGMENT.lastIndex + 1) {
    SEGMENT.lastIndex = at;
    const segment = SEGMENT.exec(source)?.[0] ?? '';
    const bare = segment.replace(/\\.|\[(?:\\.|[^\]\\])*\]/g, '');
    if (bare.split('(').length !== bare.split(')').length || /^[^(]*\|/.test(bare)) return undefined;
    const name = /\(\?<(\w+)>/.exec(segment)?.[1] ?? `segment${segments.length}`;
    segments.push(LITERAL.test(segment) ? segment.replaceAll('\\', '') : `{${name}}`);
  }
  return `/${segments.join('/')}`;
}

/** A stub's URL as a path of OpenAPI. Undefined if it stands for paths of several forms. */
export function pathOf({ pattern }: Stub): string | undefined {
  const { form, text } = pattern.url.written ?? {};
  if (form === undefined || text === undefined || /^\/?\(?\.[*+]\)?$/.test(text)) return undefined;
  if (form.endsWith('Pattern')) return templateOfPattern(text);
  if (!text.startsWith('/')) return undefined;
  if (form !== 'urlPathTemplate') return text.replace(/\?.*/s, '').replace(/[{}#]/g, encodeURIComponent);
  return text.includes('**') ? undefined : text.replace(/\{[.;]?([^}]*?)\*?\}/g, '{$1}');
}
