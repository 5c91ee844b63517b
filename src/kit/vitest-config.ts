import type { KitOptions } from './options.js';
import { shareServer } from './shared-server.js';

export type { KitOptions };

/** The part of Vitest's plugin context that is used, so that these types hold for any version of Vite. */
interface PluginContext {
  readonly vitest: { onClose(close: () => Promise<void>): void };
  readonly project: { readonly config: { readonly root: string }; provide(key: string, value: unknown): void };
}

/** Serves a mock folder to all workers: `plugins: [csvmock({ rootDir: 'mocks' })]`. */
export function csvmock(options: KitOptions = {}): { readonly name: string } {
  const plugin = {
    name: 'csvmock',
    async configureVitest({ vitest, project }: PluginContext): Promise<void> {
      const { address, close } = await shareServer(options, project.config.root);
      vitest.onClose(close);
      project.provide('csvmock', address);
    },
  };
  return plugin;
}
