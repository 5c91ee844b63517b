import { createHash } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';

export const versionOf = (content: Buffer | string): string => createHash('sha256').update(content).digest('base64url');

export const entityTag = (version: string): string => `"${version}"`;

export const isConditional = ({ headers }: FastifyRequest): boolean =>
  headers['if-match'] !== undefined || headers['if-none-match'] !== undefined;

/** Throws a 412 unless `If-Match` and `If-None-Match` allow a write over `version`, which is undefined if nothing exists yet. */
export function demandVersion({ headers }: FastifyRequest, what: string, version: string | undefined): void {
  const names = (header: string): boolean =>
    version !== undefined && header.split(',').some((tag) => ['*', entityTag(version)].includes(tag.trim()));
  const { 'if-match': wanted, 'if-none-match': unwanted } = headers;
  if (wanted !== undefined && !names(wanted))
    throw new MockError(
      `${what} has ${version ? 'changed' : 'been deleted'} since it was read. Nothing was saved.`,
      412,
    );
  if (unwanted !== undefined && names(unwanted)) throw new MockError(`${what} exists already. Nothing was saved.`, 412);
}
