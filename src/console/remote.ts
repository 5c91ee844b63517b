import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../base/errors/mock-error.js';
import { NoAnswer } from './admin-api.js';

export interface Remote<T> {
  /** The last answer. It stays while the next one is on its way, and through an error. */
  readonly value?: T;
  readonly error?: string;
  readonly busy: boolean;
  refresh(): void;
}

export const POLL_MS = 1000;

/** Loads when `inputs` change, and again `everyMs` after each answer while the page is visible. It keeps asking a server that is away. */
export function useRemote<T>(
  load: (signal: AbortSignal) => Promise<T>,
  inputs: readonly unknown[],
  everyMs?: number,
): Remote<T> {
  const [state, setState] = useState<Omit<Remote<T>, 'refresh'>>({ busy: true });
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    const stop = new AbortController();
    let timer: number | undefined;
    const run = async (): Promise<void> => {
      let isAnswered = true;
      const outcome = await load(stop.signal).then(
        (value) => ({ value, error: undefined }),
        (error: unknown) => {
          isAnswered = !(error instanceof NoAnswer);
          return { error: messageOf(error) };
        },
      );
      if (stop.signal.aborted) return;
      setState((old) => ({ ...old, ...outcome, busy: false }));
      if (everyMs !== undefined || !isAnswered) wait();
    };
    const wait = (): void => {
      timer = window.setTimeout(() => (document.hidden ? wait() : run()), everyMs ?? POLL_MS);
    };
    setState((old) => ({ ...old, busy: true }));
    void run();
    return (): void => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [...inputs, attempt]);
  return { ...state, refresh: (): void => setAttempt((count) => count + 1) };
}

export interface Action<T, Inputs extends unknown[] = []> extends Omit<Remote<T>, 'refresh'> {
  /** Its last run went well. */
  readonly isDone?: boolean;
  start(...inputs: Inputs): void;
}

/** Work that the user sets off. It does not start again until it has ended. */
export function useAction<T, Inputs extends unknown[] = []>(
  work: (...inputs: Inputs) => Promise<T>,
): Action<T, Inputs> {
  const [state, setState] = useState<Omit<Action<T>, 'start'>>({ busy: false });
  const start = (...inputs: Inputs): void => {
    if (state.busy) return;
    setState({ value: state.value, busy: true });
    work(...inputs).then(
      (value) => setState({ value, busy: false, isDone: true }),
      (error: unknown) => setState({ error: messageOf(error), busy: false }),
    );
  };
  return { ...state, start };
}
