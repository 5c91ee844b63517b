import type { StubMapping } from '../../../stubs/mapping.js';
import { listIn, objectIn } from '../reading/loose-json.js';

/** Whether a stub's `metadata.contract.allowStatus` lets it answer with a status, whatever the contract says. */
export function isExcused({ metadata }: StubMapping, status: number): boolean {
  return metadata !== undefined && listIn(objectIn(metadata.contract).allowStatus).includes(status);
}
