/** The mock's own address, which has a path when it is mounted inside another app, and inside a sandbox. */
export const MOCK_URL: string = location.origin + location.pathname.replace(/\/__admin\/ui\/?$/, '');

/** The same, outside any sandbox. */
export const ROOT_URL: string = MOCK_URL.replace(/\/__sandbox\/[^/]*$/, '');

export const DEFAULT_SANDBOX = 'default';

export const sandboxUrl = (name: string): string => `${ROOT_URL}/__sandbox/${encodeURIComponent(name)}`;

export const consoleAt = (mockUrl: string): string => `${mockUrl}/__admin/ui`;

/** A key for `sessionStorage`, of a value that belongs to this sandbox. */
export const storageKey = (name: string): string => `csvmock.${name} ${MOCK_URL}`;
