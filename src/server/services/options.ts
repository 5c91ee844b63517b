import type { ServerOptions } from '../../base/settings/options.js';

/** What `wiremock.yaml` must say for each service, so that no flag can. */
export const OWN_OPTIONS = ['rootDir', 'port', 'httpsPort', 'openapi'] as const;

export type SharedOptions = Omit<ServerOptions, (typeof OWN_OPTIONS)[number]>;

export interface ServiceChoice {
  /** The folder of `wiremock.yaml`. The default is `.wiremock` if that exists, else the working directory. */
  readonly dir?: string | undefined;
  /** Lays `wiremock-NAME.yaml` over `wiremock.yaml`, and each service's `profiles/NAME` over its folder. */
  readonly profile?: string | undefined;
  /** The keys of the services to take. The default is all. */
  readonly services?: readonly string[] | undefined;
}

/** The other options apply to every service. */
export interface ServicesOptions extends Omit<SharedOptions, 'profile'>, ServiceChoice {}
