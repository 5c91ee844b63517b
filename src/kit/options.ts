import type { ServerOptions } from '../base/settings/options.js';
import type { ConnectOptions } from '../server/library/types.js';

/** The options of `startServer`, with `rootDir` taken from the folder of the runner's configuration. */
export type KitOptions = ServerOptions & Pick<ConnectOptions, 'credentials'>;
