import { type Command, Option } from 'commander';
import { TERMINAL_LOG } from '../base/errors/logs.js';
import { MockError } from '../base/errors/mock-error.js';
import type { ServicesOptions } from '../server/services/options.js';
import type { RunningServices } from '../server/services/run-services.js';
import { terminalProgress } from './progress.js';
import { announce, serveUntilStopped, servingCommand } from './serve.js';
import { list, serveFlags } from './serve-flags.js';
import { usableWireFlags } from './wire-flags.js';

interface Flags extends ServicesOptions {
  readonly wiremockDir?: string;
  readonly service?: readonly string[];
  readonly disableBanner?: boolean;
}

/** The flags that one service alone can have, and what `wiremock.yaml` has in their place. */
const IN_THE_FILE: Readonly<Record<string, string>> = {
  'root-dir': 'path',
  port: 'port',
  'https-port': 'https.port',
  openapi: 'open_api.validation_mode, for the openapi.yaml in its folder',
};

async function start({ wiremockDir, service, ...flags }: Flags): Promise<RunningServices> {
  const { runServices } = await import('../server/services/run-services.js');
  const progress = terminalProgress();
  // Whether a service has an HTTPS port is not known yet, so the flags for one are kept.
  const usable = await usableWireFlags({ ...flags, httpsPort: 0 });
  const options = { ...flags, ...usable, dir: wiremockDir, services: service, log: TERMINAL_LOG };
  const running = await runServices(options, progress.update).finally(progress.done);
  for (const { definition, server } of running.services) {
    const title = [definition.name, definition.description?.trim()].filter(Boolean).join(': ');
    if (title !== '' && !flags.disableBanner) server?.settings.log.info(title);
    if (server) announce(server, flags);
  }
  return running;
}

export function runCommand(): Command {
  const flags = serveFlags();
  const shared = flags.filter((flag) => !Object.hasOwn(IN_THE_FILE, flag.name()));
  const refused = flags.filter((flag) => !shared.includes(flag)).map((flag) => new Option(flag.flags).hideHelp());
  const own = [
    new Option('--wiremock-dir <folder>', 'the folder of wiremock.yaml (default: .wiremock if it exists, else .)'),
    new Option('--service <key>', 'serve only this service; may be repeated').argParser(list),
  ];
  const command = servingCommand('run', 'serve each service of wiremock.yaml', [...own, ...shared, ...refused]);
  return command.action(() => {
    // A variable such as CSVMOCK_PORT may be meant for another command, so it is passed over.
    const given = refused.find((flag) => command.getOptionValueSource(flag.attributeName()) === 'cli');
    if (given)
      throw new MockError(
        `${given.long} cannot apply to all services. In wiremock.yaml each has ${IN_THE_FILE[given.name()]}.`,
      );
    return serveUntilStopped(() => start(command.opts<Flags>()));
  });
}
