import { MockError } from '../../base/errors/mock-error.js';
import { memberOf, type Value } from './values.js';

/** Characters written, plus `STEP_COST` for each block run. It bounds both the memory and the time of a rendering. */
const BUDGET = 256 * 1024 * 1024;
export const STEP_COST = 32;

export type Program = (scope: Scope) => string;

/** How much is spent between two looks at the clock. */
const CLOCK_INTERVAL = 16_384;

export interface RenderSettings {
  /** Expressions for the environment variables that `systemValue` may read. */
  readonly permittedSystemKeys?: readonly string[] | undefined;
}

/** What lasts for one rendering of a template. */
export class Rendering {
  readonly partials = new Map<string, Program>();
  private spent = 0;
  private nextLook = CLOCK_INTERVAL;

  constructor(
    readonly escapeText: (text: string) => string,
    /**
     * The template has a query's result. WireMock's rules for nulls and names are then dropped where they would garble
     * rows.
     */
    readonly hasData: boolean,
    readonly maxDepth: number,
    /** Set by `assign` and the helpers that take a variable's name. */
    readonly variables: Map<string, Value>,
    readonly settings: RenderSettings,
    /** Called now and then in a long rendering, which it may end by throwing. */
    private readonly onProgress: () => void,
  ) {}

  /** Call it before the work, with the characters that the work will make. */
  spend(cost: number): void {
    this.spent += Math.max(cost, 0);
    if (this.spent < this.nextLook) return;
    this.nextLook = this.spent + CLOCK_INTERVAL;
    this.onProgress();
    if (this.spent > BUDGET) throw new MockError('the template loops too often or writes too much (over 256 MB).');
  }
}

export interface Scope {
  readonly self: Value;
  readonly parent: Scope | undefined;
  /** Block parameters, and `@index` and its like. */
  readonly local: ((name: string) => Value) | undefined;
  readonly rendering: Rendering;
}

/** Unlike Handlebars.js, WireMock's Handlebars looks for a path in every enclosing scope. */
export function resolve(scope: Scope, first: string, rest: readonly string[]): Value {
  for (let at: Scope | undefined = scope; at; at = at.parent) {
    const local = at.local?.(first);
    if (local !== undefined) return rest.reduce(memberOf, local);
    const member = memberOf(at.self, first);
    const found = rest.reduce(memberOf, member);
    // A row's null must not let a parent row's value of the same name show through.
    if (member === null && scope.rendering.hasData) return found;
    if (found !== undefined && found !== null) return found;
  }
  return rest.reduce(memberOf, scope.rendering.variables.get(first.replace('@', '')));
}
