// The linter's packages are installed outside the checkout, where the Makefile says.
const installed = require('node:module').createRequire(`${process.env.NODE_TOOLS}/`);

// released are the scripts that release fcf6833 had, which are not linted. Every other script of the portal is.
const released = [
  'app.js', 'kit/api.js', 'kit/chart.js', 'kit/dom.js', 'kit/form.js', 'kit/format.js', 'kit/panel.js', 'kit/table.js', 'menu.js',
  'pages/auctions.js', 'pages/audit.js', 'pages/cash.js', 'pages/collateral.js', 'pages/compression.js', 'pages/connections.js', 'pages/consents.js',
  'pages/contracts.js', 'pages/default.js', 'pages/defaults.js', 'pages/exercise.js', 'pages/fixings.js', 'pages/fund.js', 'pages/margin.js',
  'pages/market.js', 'pages/messages.js', 'pages/overview.js', 'pages/parties.js', 'pages/party.js', 'pages/portfolios.js', 'pages/reports.js',
  'pages/runs.js', 'pages/settlement.js', 'pages/stress.js', 'pages/trade.js', 'pages/trades.js', 'pages/transfers.js', 'pages/what-if.js',
];

module.exports = [
  { ignores: released.map(name => `gateway/internal/portal/web/${name}`) },
  installed('@eslint/js').configs.recommended,
  {
    languageOptions: { globals: installed('globals').browser },
    rules: {
      'no-unused-vars': ['error', { argsIgnorePattern: '^_$', ignoreRestSiblings: true }],
      // These are the browser's too, so a variable that was never declared would pass for one.
      'no-restricted-globals': ['error', 'name', 'event', 'status', 'open', 'close', 'top', 'parent', 'length', 'origin', 'self', 'find'],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'array-callback-return': 'error',
      'no-duplicate-imports': 'error',
      'no-template-curly-in-string': 'error',
      'no-eval': 'error',
      'no-implied-eval': 'error',
      'no-console': 'error',
      'no-var': 'error',
      'prefer-const': ['error', { destructuring: 'all' }],
    },
  },
];
