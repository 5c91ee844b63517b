import type { VNode } from 'preact';
import type { Overview } from './admin-types.js';
import { ChannelsView } from './channels/channels-view.js';
import { ContractView } from './contract/contract-view.js';
import { RelationsView } from './relations/relations-view.js';
import { RequestsView } from './requests/requests-view.js';
import { ChangesView } from './sandboxes/changes-view.js';
import { SqlView } from './sql/sql-view.js';
import { StateView } from './state/state-view.js';
import { StubsView } from './stubs/stubs-view.js';
import { TablesView } from './tables/tables-view.js';
import { ToolsView } from './tools/tools-view.js';
import { TrafficView } from './traffic/traffic-view.js';
import type { ViewProps } from './view.js';

export interface View {
  readonly path: string;
  readonly title: string;
  /** Without it the view always has a tab. One that is not used can still be reached by its address. */
  isUsed?(folder: Overview): boolean;
  View(props: ViewProps): VNode;
}

const hasTables = ({ tables }: Overview): boolean => tables.length > 0;

export const VIEWS: readonly View[] = [
  { path: 'tables', title: 'Tables', View: TablesView, isUsed: hasTables },
  { path: 'relations', title: 'Relations', View: RelationsView, isUsed: hasTables },
  { path: 'sql', title: 'SQL', View: SqlView, isUsed: hasTables },
  { path: 'stubs', title: 'Stubs', View: StubsView },
  { path: 'contract', title: 'Contract', View: ContractView, isUsed: ({ hasContract }): boolean => hasContract },
  { path: 'requests', title: 'Requests', View: RequestsView },
  { path: 'channels', title: 'Channels', View: ChannelsView, isUsed: ({ hasChannels }): boolean => hasChannels },
  { path: 'traffic', title: 'Traffic', View: TrafficView },
  { path: 'state', title: 'State', View: StateView },
  { path: 'tools', title: 'Tools', View: ToolsView },
  // Last, so that the other tabs stay where they are when it comes and goes.
  { path: 'changes', title: 'Changes', View: ChangesView, isUsed: ({ changedRows }): boolean => changedRows > 0 },
];
