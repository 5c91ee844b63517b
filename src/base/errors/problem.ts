/** Something wrong with a mock folder. The message starts with its place. */
export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** The stub in service that has it, if one does. */
  readonly stubId?: string;
}

/** Where the server reports. The command line prints; the library is silent unless given one. */
export interface Log {
  info(message: string): void;
  problem(problem: Problem): void;
}

export const SILENT_LOG: Log = { info: (): void => {}, problem: (): void => {} };

export const isError = ({ severity }: Problem): boolean => severity === 'error';

/** One for each message. */
export function distinctProblems(problems: readonly Problem[]): Problem[] {
  return [...new Map(problems.map((problem) => [problem.message, problem])).values()];
}
