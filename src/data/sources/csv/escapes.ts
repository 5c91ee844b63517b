/** Unicode keeps U+FDD0 and those after it for a program's own use. */
const FIRST_PLACEHOLDER = 0xfdd0;
const HIDDEN = /\ufdd0([\ufdd0-\ufdd6])/g;

/**
 * csv-parse's own `escape` works inside quotes only, rules out `""`, and drops the backslash of `C:\temp` and `\N`.
 * So each escaped character is hidden from it behind a placeholder.
 */
export interface Escapes {
  hide(text: string): string;
  show(cell: string): string;
}

/** The text as a regular expression that matches just it. */
export function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

export function escapesOf(mark: string | undefined, delimiter: string): Escapes | undefined {
  if (mark === undefined) return undefined;
  const escapable = ['\r\n', '\r', '\n', '"', mark, delimiter.charAt(0)];
  const hidden = ['\ufdd0', ...escapable];
  const escaped = new RegExp(`\ufdd0|${literal(mark)}(${escapable.map(literal).join('|')})`, 'g');
  return {
    hide: (text) =>
      text.replace(escaped, (all, char?: string) =>
        String.fromCharCode(FIRST_PLACEHOLDER, FIRST_PLACEHOLDER + hidden.indexOf(char ?? all)),
      ),
    show: (cell) => cell.replace(HIDDEN, (all, code: string) => hidden[code.charCodeAt(0) - FIRST_PLACEHOLDER] ?? all),
  };
}
