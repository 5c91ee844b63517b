import { csvField } from '../../../base/formats/text/write-csv.js';
import { jsonOf, OneOrMore, textOf } from '../values.js';
import { assignOrGive, type Call, flagOption, type HelperTable, SoftError, subject, textOption } from './call.js';

function charsetOf(call: Call): BufferEncoding {
  const name = textOption(call, 'encoding') ?? 'UTF-8';
  if (/^utf-?8$/i.test(name)) return 'utf8';
  if (/^(?:iso-?8859-1|latin-?1|(?:us-)?ascii)$/i.test(name)) return 'latin1';
  throw new SoftError(`the encoding "${name}" is not supported. Use UTF-8 or ISO-8859-1.`);
}

/** As HTML forms do it, with `+` for a space. */
function urlEncoded(text: string, charset: BufferEncoding): string {
  const bytes = (run: string): string => Buffer.from(run, charset).toString('hex').toUpperCase().replace(/../g, '%$&');
  return text.replace(/[^\w.* -]+/g, bytes).replaceAll(' ', '+');
}

function urlDecoded(text: string, charset: BufferEncoding): string {
  const chars = (run: string): string => Buffer.from(run.replaceAll('%', ''), 'hex').toString(charset);
  return text.replaceAll('+', ' ').replace(/(?:%[\da-f]{2})+/gi, chars);
}

export const ENCODING_HELPERS: HelperTable = {
  base64: (call) => {
    const text = textOf(subject(call));
    if (flagOption(call, 'decode')) return Buffer.from(text, 'base64').toString();
    const encoded = Buffer.from(text).toString('base64');
    return flagOption(call, 'padding', true) ? encoded : encoded.replaceAll('=', '');
  },
  csv: ({ values }) => values.map((value) => csvField(jsonOf(value))).join(','),
  urlEncode: (call) => (flagOption(call, 'decode') ? urlDecoded : urlEncoded)(textOf(subject(call)), charsetOf(call)),
  formData: (call) => {
    const fields = new Map<string, string[]>();
    for (const [, name = '', written = ''] of textOf(call.values[0]).matchAll(/([^&=]+)=?([^&]*)/g)) {
      const value = flagOption(call, 'urlDecode') ? urlDecoded(written, charsetOf(call)) : written;
      if (!fields.get(name)?.push(value)) fields.set(name, [value]);
    }
    const form = Object.fromEntries([...fields].map(([name, values]) => [name, new OneOrMore(values)]));
    return assignOrGive(call, call.values[1], form);
  },
};
