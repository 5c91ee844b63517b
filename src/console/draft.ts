import { useContext, useState } from 'preact/hooks';
import { stringifyJson } from '../base/formats/json/json.js';
import { SessionContext } from './access/session.js';
import { storageKey } from './address.js';
import { tryJson } from './exact-json.js';

export interface Draft<T> {
  /** `initial` until it is set. */
  readonly value: T;
  readonly isChanged: boolean;
  set(value: T): void;
  discard(): void;
}

/** The drafts of this page, which outlast a view even when the storage is full. */
const drafts = new Map<string, unknown>();

/** Another user of the tab does not get them. */
function useKeys(): (name: string) => string {
  const username = useContext(SessionContext)?.username ?? '';
  return (name): string => storageKey(`draft ${JSON.stringify(username)} ${name}`);
}

function read(key: string): unknown {
  if (!drafts.has(key)) drafts.set(key, tryJson(sessionStorage.getItem(key) ?? ''));
  return drafts.get(key);
}

function write(key: string, value: unknown): void {
  drafts.set(key, value);
  try {
    if (value === undefined) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, stringifyJson(value));
  } catch {
    sessionStorage.removeItem(key);
  }
}

/** What the user has typed and not saved, as JSON. It outlasts a look at another view, a reload, and signing in again. */
export function useDraft<T>(name: string, initial: T): Draft<T> {
  const key = useKeys()(name);
  const [, setRevision] = useState(0);
  const kept = read(key) as T | undefined;
  const set = (value: T | undefined): void => {
    write(key, value);
    setRevision((revision) => revision + 1);
  };
  return { value: kept ?? initial, isChanged: kept !== undefined, set, discard: (): void => set(undefined) };
}

/** Tells whether there is a draft of a name. */
export function useHasDraft(): (name: string) => boolean {
  const keyOf = useKeys();
  return (name): boolean => read(keyOf(name)) !== undefined;
}
