/** About as many steps as the engine takes in a hundredth of a second. */
const AFFORDABLE_STEPS = 2e6;
/** What repeats inside a repeat can take several times as long with each character. */
const SAFE_WHEN_NESTED = 5;

const PIECE =
  /(\\[pPu]\{[^}]*\}|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\k<[^>]*>|\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?<?[:=!]|\?<[\w$]+>)?|.)([*+?]|\{\d+(?:,\d*)?\})?\??/gsu;
const ONE_CHARACTER = /^(?![()|^$]|\\[bBk1-9])/;
/** Within ASCII, it is quick to try whether two sets overlap. */
const ASCII_ONLY = /^(?!\.|\[\^)(?:[ -[\]-~]|\\[\Wdwtnr]|\\u\{[0-7]?[\da-fA-F]\})+$/;
const ASCII = String.fromCharCode(...Array(128).keys());

interface Piece {
  readonly atom: string;
  readonly quantifier: string;
}

/** Whether a repeat of `atom` can end in one place only, since what must follow is nothing that it takes. */
function endsPlainly(atom: string, rest: readonly Piece[], flags: string): boolean {
  const next = rest.find((piece) => piece.atom !== ')' || piece.quantifier !== '');
  if (!next || next.atom === '$') return true;
  if (!ONE_CHARACTER.test(atom) || !ONE_CHARACTER.test(next.atom) || /^(?:[*?]|\{0)/.test(next.quantifier))
    return false;
  if (!ASCII_ONLY.test(atom) && !ASCII_ONLY.test(next.atom)) return false;
  try {
    return !new RegExp(`(?=${atom})${next.atom}`, flags.replace(/[^isu]/g, '')).test(ASCII);
  } catch {
    // The whole expression is invalid too, and its own error says more.
    return false;
  }
}

/** The length of text up to which a JavaScript expression is sure to be quick. It errs on the short side. */
export function safeLength(source: string, flags = 'u'): number {
  const pieces = [...source.matchAll(PIECE)].map(([, atom = '', quantifier = '']): Piece => ({ atom, quantifier }));
  /** For each open group: its branches, and whether it holds a repeat or a choice. */
  const groups = [{ branches: 1, varies: false }];
  /** Each choice multiplies the ways through the expression, and each repeat that may end anywhere does by the length. */
  let ways = 1;
  let degree = source.startsWith('^') ? 0 : 1;
  let scansOn = false;
  for (const [at, { atom, quantifier }] of pieces.entries()) {
    if (atom.startsWith('(')) {
      groups.push({ branches: 1, varies: false });
      continue;
    }
    const closed = atom === ')' && groups.length > 1 ? groups.pop() : undefined;
    const open = groups.at(-1) as (typeof groups)[number];
    if (closed?.varies && quantifier !== '' && quantifier !== '?') return SAFE_WHEN_NESTED;
    if (atom === '|') open.branches++;
    ways *= (closed?.branches ?? 1) * (quantifier === '?' ? 2 : 1);
    const isOpenEnded = /[*+,]/.test(quantifier);
    open.varies ||= closed?.varies === true || atom === '|' || quantifier === '?' || isOpenEnded;
    if (isOpenEnded && !endsPlainly(atom, pieces.slice(at + 1), flags)) {
      degree++;
      scansOn = false;
    } else scansOn ||= isOpenEnded || /^\\[k1-9]/.test(atom);
  }
  const branches = groups[0]?.branches ?? 1;
  // A later branch need not start with ^ as the first does.
  if (branches > 1 && source.startsWith('^')) degree++;
  const steps = AFFORDABLE_STEPS / (ways * branches);
  return steps < 1 ? -1 : steps ** (1 / Math.max(1, degree + Number(scansOn)));
}
