import type { Log, Problem } from '../../base/errors/problem.js';

/** Tells the log of each problem once, for as long as it lasts. It is silent until `begin`. */
export class ProblemLog {
  private reported: Set<string> | undefined;

  constructor(private readonly log: Log) {}

  /** Whoever started the server shows the problems that were there from the start. */
  begin(problems: readonly Problem[]): void {
    this.reported = new Set(problems.map(({ message }) => message));
  }

  add(problem: Problem): void {
    if (this.reported?.has(problem.message) !== false) return;
    this.reported.add(problem.message);
    this.log.problem(problem);
  }

  /** Logs the new ones, and says whether any came or went. */
  replace(problems: readonly Problem[]): boolean {
    const { reported } = this;
    if (!reported) return false;
    const changed = problems.length !== reported.size || problems.some(({ message }) => !reported.has(message));
    for (const problem of problems) this.add(problem);
    this.begin(problems);
    return changed;
  }
}
