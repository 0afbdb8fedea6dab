import { approval, approvals } from './pages/approvals.js';
import { auction, auctions } from './pages/auctions.js';
import { audit } from './pages/audit.js';
import { cash } from './pages/cash.js';
import { change, changes } from './pages/changes.js';
import { collateral } from './pages/collateral.js';
import { compression } from './pages/compression.js';
import { connections } from './pages/connections.js';
import { consents } from './pages/consents.js';
import { contract } from './pages/contract.js';
import { contracts } from './pages/contracts.js';
import { correction, corrections } from './pages/corrections.js';
import { dealers } from './pages/dealers.js';
import { oneDefault } from './pages/default.js';
import { defaults } from './pages/defaults.js';
import { exercise } from './pages/exercise.js';
import { fixings } from './pages/fixings.js';
import { forecast } from './pages/forecast.js';
import { fund } from './pages/fund.js';
import { margin } from './pages/margin.js';
import { market } from './pages/market.js';
import { messages } from './pages/messages.js';
import { overview } from './pages/overview.js';
import { parties } from './pages/parties.js';
import { party } from './pages/party.js';
import { password } from './pages/password.js';
import { pnl } from './pages/pnl.js';
import { provider } from './pages/provider.js';
import { reconciliation } from './pages/reconciliation.js';
import { reports } from './pages/reports.js';
import { runMarket } from './pages/run-market.js';
import { runs } from './pages/runs.js';
import { securities } from './pages/securities.js';
import { settlement } from './pages/settlement.js';
import { stress, stressTest } from './pages/stress.js';
import { toDo } from './pages/to-do.js';
import { tokens } from './pages/tokens.js';
import { trade } from './pages/trade.js';
import { trades } from './pages/trades.js';
import { transfer, transfers } from './pages/transfers.js';
import { user, users } from './pages/users.js';
import { whatIf } from './pages/what-if.js';

// These only keep the menu short. The API decides what a role may see.
const operators = ['operator'], clearers = ['member', 'operator'];

// A page draws itself from the parameters in its address. One that is under another is not in the menu.
// right is needed to see a page, and acts to be offered its actions. A personal page is for users, not for a party's secret.
export const pages = [
  { group: 'Today', name: 'overview', title: 'Overview', roles: clearers, acts: 'treasury', draw: overview },
  { group: 'Today', name: 'trades', title: 'Trades', acts: 'trade', draw: trades },
  { under: 'trades', name: 'trade', title: 'Trade', acts: 'trade', draw: trade },
  { group: 'Today', name: 'to-do', title: 'To do', draw: toDo },
  { group: 'Today', name: 'consents', title: 'Consents', roles: clearers, acts: 'trade', draw: consents },
  { group: 'Today', name: 'approvals', title: 'Approvals', roles: clearers, draw: approvals },
  { under: 'approvals', name: 'approval', title: 'Request for approval', roles: clearers, draw: approval },
  { group: 'Today', name: 'messages', title: 'Messages', draw: messages },
  { group: 'Risk', name: 'margin', title: 'Margin', roles: clearers, acts: 'risk', draw: margin },
  { group: 'Risk', name: 'what-if', title: 'What-if', roles: clearers, draw: whatIf },
  { group: 'Risk', name: 'runs', title: 'Runs', roles: clearers, acts: 'risk', draw: runs },
  { group: 'Risk', name: 'run-market', title: 'Prices and shifts', roles: clearers, draw: runMarket },
  { group: 'Risk', name: 'dealers', title: 'Dealers and branches', roles: clearers, draw: dealers },
  { group: 'Risk', name: 'stress', title: 'Stress tests', roles: clearers, acts: 'risk', draw: stress },
  { under: 'stress', name: 'stress-test', title: 'Stress test', roles: clearers, acts: 'risk', draw: stressTest },
  { group: 'Risk', name: 'fund', title: 'Default fund', roles: clearers, acts: 'treasury', draw: fund },
  { group: 'Risk', name: 'defaults', title: 'Defaults', roles: clearers, acts: 'risk', draw: defaults },
  { under: 'defaults', name: 'default', title: 'Default', roles: clearers, acts: 'risk', draw: oneDefault },
  { group: 'Risk', name: 'auctions', title: 'Auctions', roles: clearers, acts: 'risk', draw: auctions },
  { under: 'auctions', name: 'auction', title: 'Auction', roles: clearers, acts: 'risk', draw: auction },
  { group: 'Risk', name: 'market', title: 'Market data', roles: clearers, acts: 'risk', draw: market },
  { group: 'Money', name: 'forecast', title: 'Cash forecast', roles: clearers, draw: forecast },
  { group: 'Money', name: 'collateral', title: 'Calls and collateral', roles: clearers, acts: 'treasury', draw: collateral },
  { group: 'Money', name: 'securities', title: 'Accepted bonds', roles: clearers, acts: 'treasury', draw: securities },
  { group: 'Money', name: 'settlement', title: 'Settlement', roles: clearers, acts: 'treasury', draw: settlement },
  { group: 'Money', name: 'fixings', title: 'Fixings', roles: clearers, acts: 'risk', draw: fixings },
  { group: 'Money', name: 'pnl', title: 'Daily P&L', roles: clearers, draw: pnl },
  { group: 'Money', name: 'cash', title: 'Cash statement', roles: clearers, acts: 'treasury', draw: cash },
  { group: 'Money', name: 'corrections', title: 'Corrections', roles: clearers, acts: 'treasury', draw: corrections },
  { under: 'corrections', name: 'correction', title: 'Correction', roles: clearers, acts: 'treasury', draw: correction },
  { group: 'Contracts', name: 'contracts', title: 'Open contracts', roles: clearers, draw: contracts },
  { under: 'contracts', name: 'contract', title: 'Contract', roles: clearers, draw: contract },
  { group: 'Contracts', name: 'reconciliation', title: 'Reconciliation', roles: clearers, draw: reconciliation },
  { group: 'Contracts', name: 'exercise', title: 'Exercise', acts: 'trade', draw: exercise },
  { group: 'Contracts', name: 'compression', title: 'Compression', roles: clearers, acts: 'trade', draw: compression },
  { group: 'Contracts', name: 'transfers', title: 'Transfers', roles: clearers, acts: 'trade', draw: transfers },
  { under: 'transfers', name: 'transfer', title: 'Transfer', roles: clearers, acts: 'trade', draw: transfer },
  { group: 'House', name: 'reports', title: 'Reports', roles: clearers, draw: reports },
  { group: 'House', name: 'changes', title: 'Changes and closures', roles: clearers, acts: 'risk', draw: changes },
  { under: 'changes', name: 'change', title: 'Change', roles: clearers, acts: 'risk', draw: change },
  { group: 'House', name: 'connections', title: 'Connections', draw: connections },
  { group: 'House', name: 'parties', title: 'Parties and limits', roles: operators, acts: 'admin', draw: parties },
  { under: 'parties', name: 'party', title: 'Party', roles: operators, acts: 'admin', draw: party },
  { group: 'House', name: 'audit', title: 'Audit trail', draw: audit },
  { group: 'People', name: 'users', title: 'Users', right: 'admin', draw: users },
  { under: 'users', name: 'user', title: 'User', right: 'admin', draw: user },
  { group: 'People', name: 'provider', title: 'Identity provider', right: 'admin', draw: provider },
  { group: 'People', name: 'tokens', title: 'My tokens', personal: true, draw: tokens },
  { group: 'People', name: 'password', title: 'My sign-in', personal: true, draw: password },
];
