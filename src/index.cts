import nodeRequire = require('./node-require.cjs');

export = nodeRequire('./index.js') as typeof import('./index.js');
