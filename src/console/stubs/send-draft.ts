import { MOCK_URL } from '../address.js';
import { admin } from '../admin-api.js';
import type { Answer, Journal, JournalEntry } from '../admin-types.js';
import { type RequestDraft, type Source, takesBody } from './request-draft.js';

export type Trial =
  | { readonly kind: 'logged'; readonly entry: JournalEntry }
  | { readonly kind: 'unlogged'; readonly answer: Answer; readonly ms: number };

/** Marks a request, so that its journal entry can be told from other users'. */
const TRIAL_HEADER = 'x-csvmock-console';

function filled({ fields }: RequestDraft, source: Source): [name: string, value: string][] {
  return fields
    .filter((field) => field.source === source && field.value !== '')
    .map(({ name, value }) => [name, value]);
}

function urlOf(draft: RequestDraft): string {
  const variables = new Map(filled(draft, 'path'));
  const path = draft.path.replace(/\{([^}]+)\}/g, (written, name: string) => {
    const value = variables.get(name);
    return value === undefined ? written : encodeURIComponent(value);
  });
  const query = String(new URLSearchParams(filled(draft, 'query')));
  return `${MOCK_URL}${path.startsWith('/') ? '' : '/'}${path}${query && (path.includes('?') ? '&' : '?')}${query}`;
}

function contentOf(draft: RequestDraft): { headers: [string, string][]; body: string | undefined } {
  const headers = filled(draft, 'header');
  const form = String(new URLSearchParams(filled(draft, 'form')));
  const body = (takesBody(draft.method) && (form || draft.body)) || undefined;
  if (body !== undefined && !headers.some(([name]) => name.toLowerCase() === 'content-type')) {
    const bySyntax = /^\s*[[{]/.test(body) ? 'application/json' : /^\s*</.test(body) ? 'text/xml' : 'text/plain';
    headers.push(['Content-Type', form ? 'application/x-www-form-urlencoded' : bySyntax]);
  }
  return { headers, body };
}

export function curlCommand(draft: RequestDraft): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
  const { headers, body } = contentOf(draft);
  return [
    draft.method === 'GET' ? 'curl' : `curl -X ${quoted(draft.method)}`,
    quoted(urlOf(draft)),
    ...headers.map((header) => `-H ${quoted(header.join(': '))}`),
    ...filled(draft, 'cookie').map((cookie) => `-b ${quoted(cookie.join('='))}`),
    ...(body === undefined ? [] : [`--data-raw ${quoted(body)}`]),
  ].join(' ');
}

/** A page cannot set the Cookie header, so the cookies exist for the one request, and only on its path. */
async function withCookies(
  draft: RequestDraft,
  send: (credentials: RequestCredentials) => Promise<Response>,
): Promise<Response> {
  const cookies = filled(draft, 'cookie');
  const setAll = (seconds: number): void => {
    const { pathname } = new URL(urlOf(draft));
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs HTTPS or localhost
    for (const cookie of cookies) document.cookie = `${cookie.join('=')}; path=${pathname}; max-age=${seconds}`;
  };
  setAll(60);
  // Otherwise the browser would hand the admin API's password to the stub.
  return send(cookies.length > 0 ? 'same-origin' : 'omit').finally(() => setAll(0));
}

export async function sendDraft(draft: RequestDraft): Promise<Trial> {
  const mark = Math.random().toString(36).slice(2);
  const { headers, body } = contentOf(draft);
  const init = {
    method: draft.method,
    headers: [...headers, [TRIAL_HEADER, mark]],
    body,
    redirect: 'manual',
    cache: 'no-store',
  } satisfies RequestInit;
  const started = performance.now();
  const [sent] = await Promise.allSettled([
    withCookies(draft, (credentials) => fetch(urlOf(draft), { ...init, credentials })).then(async (response) => ({
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: await response.text(),
    })),
  ]);
  const ms = Math.round(performance.now() - started);
  // The journal also knows what the browser hides: a redirect, a cookie, a fault.
  const journal = await admin<Journal>('GET', 'requests?limit=100');
  const entry = journal.requests.find(({ request }) => Object.values(request.headers ?? {}).includes(mark));
  if (entry) return { kind: 'logged', entry };
  if (sent.status === 'rejected') throw sent.reason;
  return { kind: 'unlogged', answer: sent.value, ms };
}
