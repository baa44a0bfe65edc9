// Stands in for the package `debug` in the bundles. With DEBUG=* in the environment, as CI may have it, simple-git would
// print the variables that it gives git, and the proxy agents their headers: tokens and passwords with them.
const debug = (namespace) => Object.assign(() => {}, { namespace, enabled: false, extend: debug });

module.exports = Object.assign(debug, { formatters: {} });
