import {
  type DocumentNode,
  type GraphQLError,
  type GraphQLSchema,
  OverlappingFieldsCanBeMergedRule,
  TokenKind,
  ValuesOfCorrectTypeRule,
  validate,
} from 'graphql';
import { memo } from '../../../data/sql/memo.js';

export type Validator = (document: DocumentNode) => readonly GraphQLError[];

const LITERALS = new Set([TokenKind.INT, TokenKind.FLOAT, TokenKind.STRING, TokenKind.BLOCK_STRING]);
/** The only rules that look at what a literal holds. */
const VALUE_RULES = [ValuesOfCorrectTypeRule, OverlappingFieldsCanBeMergedRule];
const LONGEST_OUTLINE = 10_000;

/**
 * All rules together take several times as long as a look-up. A client that writes its ids into the query sends a new
 * document each time, so one that differs from a valid one only in its literals has just those checked.
 */
export function validator(schema: GraphQLSchema): Validator {
  const verdicts = memo(() => ({ isValid: false }));
  return (document): readonly GraphQLError[] => {
    const outline = outlineOf(document);
    const verdict = outline.length > LONGEST_OUTLINE ? { isValid: false } : verdicts(outline);
    const errors = validate(schema, document, verdict.isValid ? VALUE_RULES : undefined);
    verdict.isValid ||= errors.length === 0;
    return errors;
  };
}

function outlineOf({ loc }: DocumentNode): string {
  let outline = '';
  for (let token = loc?.startToken ?? null; token; token = token.next)
    outline += LITERALS.has(token.kind) ? '? ' : `${token.kind === TokenKind.NAME ? token.value : `#${token.kind}`} `;
  return outline;
}
