package api

import (
	"net/http"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

func accountRoutes() []Route {
	return []Route{
		route(http.MethodGet, "/v1/accounts", membersAndOperators, "Show each account's liabilities and cover", getAccounts),
		route(http.MethodPost, "/v1/accounts", operators, "Open an account", postAccount),
		route(http.MethodPost, "/v1/collateral/deposits", operators, "Credit cash that has reached the house's bank", postDeposit),
	}
}

// Accounts are a member's accounts, or for an operator everyone's.
type Accounts struct {
	Accounts []Account `json:"accounts"`
	// Synthetic says that the figures rest on a sandbox's generated market.
	Synthetic bool `json:"synthetic"`
}

// Account is one account as the registration check sees it. Amounts are in USD.
type Account struct {
	Member        spec.PartyCode   `json:"member"`
	Account       string           `json:"account"`
	Kind          spec.AccountKind `json:"kind"`
	Treatment     spec.Treatment   `json:"treatment"`
	OpenContracts int              `json:"open_contracts"`
	// Liabilities are InitialMargin plus UnpaidLoss.
	InitialMargin decimal.Decimal `json:"initial_margin"`
	UnpaidLoss    decimal.Decimal `json:"unpaid_loss"`
	Liabilities   decimal.Decimal `json:"liabilities"`
	// Cover is Collateral, after haircuts, plus Tolerance.
	Collateral decimal.Decimal `json:"collateral"`
	Tolerance  decimal.Decimal `json:"tolerance"`
	Cover      decimal.Decimal `json:"cover"`
	// Headroom is Cover less Liabilities, and is negative if the account is short.
	Headroom decimal.Decimal `json:"headroom"`
	// Unvalued says what the figures leave out for want of market data.
	Unvalued *spec.Reason `json:"unvalued,omitempty"`
}

type accountsRequest struct {
	Member spec.PartyCode `query:"member"`
}

func getAccounts(c *call, in accountsRequest) (Accounts, error) {
	prefix, err := c.accountsOf(in.Member)
	if err != nil {
		return Accounts{}, err
	}
	if !c.house.Ready() {
		return Accounts{}, errNotReady
	}
	// The risk figures live on the writer, which answers once all that they rest on is durable.
	var accounts Accounts
	err = c.house.Do(c.ctx, registrar.Command{Cause: journal.Cause{By: c.party.Code, Action: "read accounts"}, Decide: func(tx *book.Tx) error {
		accounts = Accounts{Accounts: []Account{}, Synthetic: tx.Rules().Sandbox}
		for _, account := range book.Accounts.Under(tx.State, prefix) {
			accounts.Accounts = append(accounts.Accounts, accountOf(tx.State, c.house.Margin, account))
		}
		return nil
	}})
	if err != nil {
		return Accounts{}, err
	}
	return accounts, nil
}

// accountsOf returns the key prefix of the accounts that the caller asks for and may see.
func (c *call) accountsOf(member spec.PartyCode) (string, error) {
	member = spec.PartyCode(strings.ToUpper(string(member)))
	switch party := c.house.View().Party(member); {
	case !c.isOperator() && member != "" && member != c.party.Code:
		return "", spec.Forbidden.Because("%s may see only its own accounts; leave the member out", c.party.Code)
	case !c.isOperator():
		return string(c.party.Code) + "/", nil
	case member == "":
		return "", nil
	case party == nil || party.Role != spec.RoleMember:
		return "", spec.NotFound.Because("there is no member %.40q; leave the member out to see them all", member)
	default:
		return string(member) + "/", nil
	}
}

func accountOf(s *book.State, risk *margin.Book, account spec.Account) Account {
	id := account.ID
	standing := risk.Standing(s, id)
	return Account{
		Member: id.Member, Account: id.Name, Kind: account.Kind, Treatment: account.Treatment, OpenContracts: risk.OpenContracts(id),
		InitialMargin: standing.InitialMargin, UnpaidLoss: standing.UnpaidLoss, Liabilities: standing.Liabilities(),
		Collateral: standing.Cash.Add(standing.Securities), Tolerance: standing.Tolerance, Cover: standing.Cover(),
		Headroom: standing.Cover().Sub(standing.Liabilities()), Unvalued: risk.Unvalued(s, id),
	}
}
