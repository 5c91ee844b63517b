import { jsonReply, type Reply } from '../../base/http/reply.js';
import { VERSION } from '../../base/settings/version.js';

export function healthReply(started: number): Reply {
  return jsonReply(200, {
    status: 'healthy',
    message: 'csvmock is ok',
    version: VERSION,
    uptimeInSeconds: Math.floor((Date.now() - started) / 1000),
    timestamp: new Date().toISOString(),
  });
}
