import type { Reply } from '../../../base/http/reply.js';
import { OAuthError } from '../oauth-error.js';
import { activationPage, type Form, messagePage } from '../pages.js';
import type { Call } from '../provider.js';
import { jsonAnswer } from '../replies.js';
import { randomText } from '../secrets.js';
import {
  DEVICE_SECONDS,
  type Device,
  decide,
  deviceOf,
  devices,
  newUserCode,
  usedAlready,
  userCodeOf,
} from '../tokens/devices.js';
import { NO_CLIENT } from '../tokens/issue.js';
import { newGrant } from '../tokens/sign-ins.js';
import { authenticateClient } from './client-authentication.js';
import { typedName } from './typed-name.js';

/** RFC 8628, sections 3.1 and 3.2. */
export async function deviceCode(call: Call): Promise<Reply> {
  const { sandbox, parameters, base } = call;
  const { interval } = call.settings;
  const client = (await authenticateClient(call))?.id ?? NO_CLIENT;
  const asked = { client, scope: parameters.scope(), audience: parameters.audience() };
  const { userCode, device } = await sandbox.atomically(() => {
    let userCode = newUserCode();
    while (devices(sandbox).get(userCode)) userCode = newUserCode();
    const times = { expiresAt: sandbox.clock.now() + DEVICE_SECONDS * 1000, interval, polledAt: 0 };
    const device: Device = { ...asked, ...times, deviceCode: `${userCode}.${randomText()}`, decision: 'pending' };
    devices(sandbox).set(userCode, device);
    return { userCode, device };
  });
  return jsonAnswer({
    device_code: device.deviceCode,
    user_code: userCode,
    verification_uri: `${base}/activate`,
    verification_uri_complete: `${base}/activate?user_code=${userCode}`,
    // Apps that use MSAL show this.
    message: `To sign in, open ${base}/activate and enter the code ${userCode}.`,
    expires_in: DEVICE_SECONDS,
    interval,
  });
}

/** The page on which a person approves a device, and what it posts. */
export async function activate(call: Call): Promise<Reply> {
  const { request, parameters, sandbox, users } = call;
  const typed = parameters.optional('user_code');
  const userCode = userCodeOf(typed ?? '');
  const isPosted = request.received.method === 'POST';
  let form: Form = { users, username: parameters.optional('username'), fault: undefined, asking: undefined };
  try {
    if (!isPosted && typed === undefined) return activationPage(form, typed);
    const device = await sandbox.atomically(() => deviceOf(sandbox, userCode));
    if (!isPosted && device.decision !== 'pending') throw usedAlready();
    form = { ...form, asking: device };
    if (!isPosted) return activationPage(form, typed);
    const isDenied = parameters.has('deny') && parameters.optional('deny') !== 'false';
    const user = isDenied
      ? undefined
      : await users.authenticate(
          sandbox,
          await typedName(call, form.username ?? ''),
          parameters.optional('password') ?? '',
        );
    const decision = user ? newGrant(call.sandbox, user.sub, device) : 'denied';
    await sandbox.atomically(() => decide(sandbox, userCode, decision));
    return isDenied
      ? messagePage(200, 'Device refused', 'The device was not signed in. You can close this page.')
      : messagePage(200, 'Device connected', 'The device is signed in. You can close this page.');
  } catch (error) {
    if (!(error instanceof OAuthError)) throw error;
    return activationPage({ ...form, fault: error.message }, typed);
  }
}
