/** How `{{x}}` writes a value. `{{{x}}}` never escapes. */
export type Escaping = 'none' | 'xml' | 'html' | 'json';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** XML has no way to write these, not even by number. */
const NOT_XML = /(?![\t\n\r\x7f-\x9f])\p{Cc}|[\ufffe\uffff]/gu;

const escapeMarkup = (text: string): string => text.replace(/[&<>"']/g, (char) => ENTITIES[char] ?? char);

export const ESCAPES: Readonly<Record<Escaping, (text: string) => string>> = {
  none: (text) => text,
  xml: (text) => escapeMarkup(text).replace(NOT_XML, '\ufffd'),
  html: escapeMarkup,
  json: (text) => JSON.stringify(text).slice(1, -1),
};

export function escapingFor(contentType: string | undefined): Escaping {
  const found = /^[^;]*[/+-](xml|html|(?:nd)?json)\s*(?:;|$)/i.exec(contentType ?? '')?.[1];
  return (found?.toLowerCase().replace('nd', '') ?? 'none') as Escaping;
}
