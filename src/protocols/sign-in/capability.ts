import type { Capabilities, CapabilityDefinition } from '../../answering/capabilities.js';
import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject } from '../../base/formats/json/json.js';
import type { Folder } from '../../stubs/files/folder.js';
import type { SignIn } from './sign-in.js';
import { declaresToken } from './token-key.js';

/** A stub that asks for a token opens it even with no `signIn`, so that the stub is refused and not left open. */
export const SIGN_IN: CapabilityDefinition<SignIn> = {
  isWanted: ({ folder }) =>
    isJsonObject(folder.data.configuration.signIn) ||
    isJsonObject(folder.data.configuration.token) ||
    folder.mappings.stubs.some(declaresToken),
  isWantedFor: declaresToken,
  async open(context): Promise<SignIn> {
    const { openSignIn } = await import('./sign-in.js');
    return openSignIn(context);
  },
};

/** For one who wants a token. Rejects with a 404 if the folder has no provider. */
export async function requireSignIn(folder: Folder, capabilities: Capabilities): Promise<SignIn> {
  if (isJsonObject(folder.data.configuration.signIn)) return capabilities.use(SIGN_IN);
  throw new MockError('There is no sign-in. Put "signIn": {"users": "<table>"} in WireMockCsv.json.conf.', 404);
}
