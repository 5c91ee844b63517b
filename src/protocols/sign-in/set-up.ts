import path from 'node:path';
import type { CapabilityContext } from '../../answering/capabilities.js';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { Problem } from '../../base/errors/problem.js';
import { CONFIGURATION_FILE } from '../../data/sources/places.js';
import { ANY_CLIENT, ClientTable } from './directory/clients.js';
import { TableReader } from './directory/table-reader.js';
import { Users } from './directory/users.js';
import type { Provider } from './provider.js';
import type { SignInSettings } from './settings.js';
import { readKeyFile, sharedKey } from './tokens/keys.js';
import { Signer } from './tokens/signer.js';

/** With no provider, the first problem says why. */
export interface SetUp {
  readonly provider: Provider | undefined;
  readonly problems: readonly Problem[];
}

const placeOf = (key: string): string => `${CONFIGURATION_FILE}: signIn.${key}`;

/** Makes a provider from each version of the settings, and does again only what a reload has made stale. */
export class ProviderMaker {
  private readonly madeKey: Signer;
  private fileKey: { readonly kid: string; readonly signer: Signer } | undefined;
  private last: { readonly inputs: readonly unknown[]; readonly setUp: SetUp } | undefined;

  constructor(private readonly context: CapabilityContext) {
    this.madeKey = new Signer(sharedKey(context.sandboxes));
  }

  async make(settings: SignInSettings): Promise<SetUp> {
    const { data } = this.context.folder;
    const signer = await this.signerFor(settings).catch((error: unknown) => new MockError(messageOf(error)));
    const versions = [settings.users, settings.clients ?? ''].map((table) => data.versionOf(table));
    const inputs = [data.configuration, signer, ...versions];
    if (this.last?.setUp.provider && this.last.inputs.every((input, at) => input === inputs[at]))
      return this.last.setUp;
    this.last = { inputs, setUp: await this.setUp(settings, signer) };
    return this.last.setUp;
  }

  private async setUp(settings: SignInSettings, signer: Signer | MockError): Promise<SetUp> {
    const { data } = this.context.folder;
    const faults = signer instanceof Signer ? [] : [signer.message];
    const open = <T>(key: string, table: string, Directory: new (reader: TableReader) => T): T | undefined => {
      try {
        return new Directory(new TableReader(data, table, placeOf(key)));
      } catch (error) {
        faults.push(messageOf(error));
        return undefined;
      }
    };
    const users = open('users', settings.users, Users);
    const clients = settings.clients === undefined ? ANY_CLIENT : open('clients', settings.clients, ClientTable);
    const problems = faults.map((message): Problem => ({ severity: 'error', message }));
    for (const [key, directory] of Object.entries({ users, clients })) {
      const unchecked = (error: unknown): Problem[] => [
        { severity: 'warning', message: `${placeOf(key)}: its rows could not be checked: ${messageOf(error)}` },
      ];
      problems.push(...((await directory?.problems().catch(unchecked)) ?? []));
    }
    return {
      provider: users && clients && signer instanceof Signer ? { settings, users, clients, signer } : undefined,
      problems,
    };
  }

  private async signerFor({ privateKey }: SignInSettings): Promise<Signer> {
    if (privateKey === undefined) return this.madeKey;
    const place = placeOf('privateKey');
    if (/PRIVATE KEY|\n|^.{300}/.test(privateKey))
      throw new MockError(`${place}: must be the name of a PEM file, not the key.`);
    const file = path.resolve(this.context.settings.rootDir, privateKey);
    this.context.folder.followed.add(file);
    const key = await readKeyFile(file, `${place}: ${privateKey}`);
    if (this.fileKey?.kid !== key.kid) this.fileKey = { kid: key.kid, signer: new Signer(async () => key) };
    return this.fileKey.signer;
  }
}
