import { MockError } from '../../base/errors/mock-error.js';

/** A `urlPathTemplate`: text with `{variables}`, each within one segment, and `**` for any number of segments. */
export interface PathTemplate {
  readonly source: string;
  readonly names: readonly string[];
  /** The fixed text around its leading whole-segment variables. Every matching path starts that way. */
  readonly literals: readonly string[];
  /** The variables' values in the order of `names`, still percent-encoded. Undefined when the path does not fit. */
  values(path: string): readonly string[] | undefined;
}

export function compilePathTemplate(template: string): PathTemplate {
  const pieces = template.split(/(\{[^{}/]+\}|\*\*)/);
  const names: string[] = [];
  let source = '';
  for (const [position, piece] of pieces.entries()) {
    if (position % 2 === 0) {
      if (/[{}]/.test(piece))
        throw new MockError(`"${template}" has a brace with no partner. Write a variable as {id}.`);
      source += piece.replace(/[^\w/]/g, '\\$&');
    } else if (piece === '**') source += '.*';
    else {
      names.push(piece.replace(/^\{[.;]?|\*?\}$/g, ''));
      source += '([^/]+)';
    }
  }
  const expression = new RegExp(`^${source}$`);
  return {
    source: template,
    names,
    literals: leadingLiterals(pieces),
    values: (path) => expression.exec(path)?.slice(1),
  };
}

function leadingLiterals(pieces: readonly string[]): string[] {
  const literals = [pieces[0] ?? ''];
  for (let at = 1; pieces[at] !== '**' && pieces[at + 1]?.startsWith('/'); at += 2) literals.push(pieces[at + 1] ?? '');
  return literals;
}
