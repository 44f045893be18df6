// The recommended rules, for the scripts of pages and of editors.
const { configs } = require("@eslint/js");
const globals = require("globals");

module.exports = [configs.recommended, { languageOptions: { globals: { ...globals.browser, ...globals.node } } }];
