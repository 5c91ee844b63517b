/** About as many steps as the engine takes in a tenth of a second. */
const AFFORDABLE_STEPS = 2e7;
/** What repeats inside a repeat can take twice as long with each character. */
const SAFE_WHEN_NESTED = 16;

const PIECE = /(\\[pPu]\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?<?[:=!]|\?<[\w$]+>)?|.)([*+]|\{\d+,\d*\}|\?)?\??/gsu;
const MATCHES_MOST = /^(?:\.|\[\^|\\[SWDP]|\[.*\\[SWD])/;

/** The length of text up to which a JavaScript expression is sure to be quick. It errs on the short side. */
export function safeLength(source: string): number {
  /** For each open group, whether it holds a repeat or a choice. */
  const varies = [false];
  let repeats = 0;
  let broadRepeats = 0;
  for (const [, atom = '', quantifier] of source.matchAll(PIECE)) {
    const isRepeated = quantifier !== undefined && quantifier !== '?';
    if (atom.startsWith('(')) varies.push(false);
    else {
      const holdsChoice = atom === ')' && varies.length > 1 && varies.pop() === true;
      if (holdsChoice && isRepeated) return SAFE_WHEN_NESTED;
      if (holdsChoice || quantifier || atom === '|') varies[varies.length - 1] = true;
      if (isRepeated) repeats++;
      if (isRepeated && MATCHES_MOST.test(atom)) broadRepeats++;
    }
  }
  // Each repeat that can take any text multiplies the ways to divide it. Searching for a start is one more.
  const degree = Math.max(broadRepeats, Math.min(repeats, 1)) + (source.startsWith('^') ? 0 : 1);
  return degree <= 1 && repeats <= 1 ? Number.POSITIVE_INFINITY : AFFORDABLE_STEPS ** (1 / Math.max(2, degree));
}
