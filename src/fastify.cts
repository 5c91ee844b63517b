import nodeRequire = require('./node-require.cjs');

// Spelled out, so that tools which read this file without running it see the default export.
exports.default = (nodeRequire('./fastify.js') as typeof import('./fastify.js')).default;
