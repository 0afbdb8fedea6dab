package api

import (
	"net/http"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// The routes of new accounts and deposits.
var (
	PostAccount = declare(http.MethodPost, "/v1/accounts", operators.with(people.Admin),
		"Open an account", postAccount, needsApproval, versioned(partiesRecord))
	PostDeposit = declare(http.MethodPost, "/v1/collateral/deposits", operators.with(people.Treasury),
		"Credit cash that has reached the house's bank", postDeposit, needsApproval)
)

// NewAccount is an account to open. With no treatment it gets its member's usual one.
type NewAccount struct {
	Member    spec.PartyCode   `json:"member" required:"true"`
	Account   string           `json:"account" required:"true"`
	Kind      spec.AccountKind `json:"kind" required:"true"`
	Treatment spec.Treatment   `json:"treatment,omitempty"`
}

// Deposit is cash that has reached the house's bank. A reference credits once.
type Deposit struct {
	Member    spec.PartyCode  `json:"member" required:"true"`
	Account   string          `json:"account" required:"true"`
	Currency  spec.Currency   `json:"currency" required:"true"`
	Amount    decimal.Decimal `json:"amount" required:"true"`
	Reference string          `json:"reference" required:"true"`
	// Confirm takes an amount that is far above the account's usual size.
	Confirm bool `json:"confirm,omitempty"`
}

// DepositReceipt answers a deposit. Credited is false if it had been credited before.
type DepositReceipt struct {
	Deposit
	Credited bool `json:"credited"`
	// Warning says that the deposit equals a call or a pay-in, and so may be credited twice, or that it has been reversed.
	Warning string `json:"warning,omitempty"`
}

func postAccount(c *call, in With[NewAccount]) (NewAccount, error) {
	id := spec.AccountID{Member: capitals(in.Body.Member), Name: capitals(in.Body.Account)}
	account := spec.Account{ID: id, Kind: spec.AccountKind(strings.ToLower(string(in.Body.Kind))), Treatment: capitals(in.Body.Treatment)}
	_, err := c.house.ChangeRoster(c.ctx, house.RosterChange{Cause: c.cause("open account", id.String()), Load: roster.Load{Accounts: only(account)}})
	err = c.after(err)
	account, _ = c.view.Account(id)
	return NewAccount{id.Member, id.Name, account.Kind, account.Treatment}, err
}

func postDeposit(c *call, in With[Deposit]) (DepositReceipt, error) {
	d := in.Body
	d.Member, d.Account, d.Currency = capitals(d.Member), capitals(d.Account), capitals(d.Currency)
	if strings.TrimSpace(d.Reference) == "" {
		return DepositReceipt{}, spec.Invalid.Because("the reference is empty; give the payment's own, which keeps it from being credited twice")
	}
	receipt := roster.Receipt{
		Account: spec.AccountID{Member: d.Member, Name: d.Account}, Money: spec.Money{Currency: d.Currency, Amount: d.Amount}, Reference: d.Reference,
	}
	differences, err := c.house.ChangeRoster(c.ctx, house.RosterChange{
		Cause: c.cause("deposit", receipt.String()+" to "+receipt.Account.String()+": "+d.Reference),
		Load:  roster.Load{Receipts: only(receipt)}, Confirmed: d.Confirm,
	})
	answer := DepositReceipt{Deposit: d}
	for _, difference := range differences {
		if difference.Field == "warning" {
			answer.Warning = difference.To
		} else {
			answer.Credited = true
		}
	}
	return answer, err
}
