import { getting } from '../admin-api.js';
import type { ModelReport, Overview, ReferenceReport } from '../admin-types.js';
import { type Remote, useRemote } from '../remote.js';

export function useModel({ revision, started }: Overview): Remote<{ tables: ModelReport[] }> {
  return useRemote(getting('csv/model'), [revision, started]);
}

/** As settings and routes name it: its column, or its columns with commas between. */
export const nameOf = ({ columns }: ReferenceReport): string => columns.join(',');
