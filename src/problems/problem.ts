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
