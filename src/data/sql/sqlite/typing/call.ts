import type { Node } from '../syntax/tree.js';
import type { Rewrite, Typed } from './typed.js';
import type { Typing } from './typing.js';

/** A call whose parts are typed. */
export interface Call {
  readonly node: Node<'call'>;
  readonly args: readonly Typed[];
  readonly typing: Typing;
  /** Its SQL with other arguments, and perhaps another name. `ORDER BY`, `FILTER` and `OVER` stay. */
  with(args: readonly Rewrite[], name?: string): () => string;
}

/** Gives a function's type, and its SQL if that changes. */
export type Rule = (call: Call) => Pick<Typed, 'type' | 'constants' | 'carried' | 'inside'> & { sql?(): string };
