import nodeRequire = require('./node-require.cjs');

export = nodeRequire('./fastify.js') as typeof import('./fastify.js');
