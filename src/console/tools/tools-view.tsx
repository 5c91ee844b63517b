import type { VNode } from 'preact';
import { ImportView } from '../import/import-view.js';
import { link } from '../route.js';
import type { ViewProps } from '../view.js';
import { FilesView } from './files-view.js';
import { GrowView } from './grow-view.js';
import { RecorderView } from './recorder-view.js';
import { SettingsView } from './settings-view.js';

const TOOLS = [
  { path: 'recorder', title: 'Recorder', View: RecorderView },
  { path: 'import', title: 'Import', View: ImportView },
  { path: 'grow', title: 'Grow', View: GrowView },
  { path: 'files', title: 'Files', View: FilesView },
  { path: 'settings', title: 'Settings', View: SettingsView },
] as const;

export function ToolsView({ route: [path, ...route], ...rest }: ViewProps): VNode {
  const current = TOOLS.find((tool) => tool.path === path) ?? TOOLS[0];
  return (
    <div class="pane">
      <nav class="tabs inner" aria-label="Tools">
        {TOOLS.map((tool) => (
          <a key={tool.path} href={link('tools', tool.path)} aria-current={tool === current ? 'page' : undefined}>
            {tool.title}
          </a>
        ))}
      </nav>
      <div class="split">
        <current.View route={route} {...rest} />
      </div>
    </div>
  );
}
