import type { VNode } from 'preact';

const KEYWORDS =
  'select|distinct|from|where|and|or|not|in|is|null|as|on|join|left|inner|group|order|by|having|limit|offset|asc|desc|' +
  'union|all|case|when|then|else|end|with|values|insert|into|update|set|delete|returning|like|between|exists';

/** A group's name is the class of what it matches. */
const SYNTAX = {
  json: /(?<key>"(?:[^"\\]|\\.)*"(?=:))|(?<string>"(?:[^"\\]|\\.)*")|(?<number>-?\d[\d.eE+-]*)|(?<keyword>true|false|null)/g,
  sql: new RegExp(
    `(?<string>'[^']*')|"[^"]*"|(?<number>\\?\\d+|\\b\\d[\\d.]*)|(?<keyword>\\b(?:${KEYWORDS})\\b)`,
    'gi',
  ),
  text: undefined,
};

/** Longer text is shown without colours, which cost an element for each word. */
const MAX_COLOURED = 100_000;

export function Code({ text, language }: { text: string; language: keyof typeof SYNTAX }): VNode {
  const syntax = text.length <= MAX_COLOURED && SYNTAX[language];
  const parts: (string | VNode)[] = [];
  let at = 0;
  for (const match of syntax ? text.matchAll(syntax) : []) {
    const kind = Object.entries(match.groups ?? {}).find(([, found]) => found !== undefined)?.[0];
    parts.push(text.slice(at, match.index), <span class={kind}>{match[0]}</span>);
    at = match.index + match[0].length;
  }
  return (
    <pre class="code">
      {parts}
      {text.slice(at)}
    </pre>
  );
}
