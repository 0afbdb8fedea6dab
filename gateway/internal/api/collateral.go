package api

import (
	"net/http"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/gateway/internal/lookup"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of collateral.
var (
	GetCollateral = declare(http.MethodGet, "/v1/collateral", membersAndOperators.on(memberFilter).with(people.View),
		"Show each account's assets and how much of each is used", getCollateral)
	PostLodgement = declare(http.MethodPost, "/v1/collateral/lodgements", operators.with(people.Treasury),
		"Credit securities that have reached the house's custodian", postLodgement, needsApproval)
	PostWithdrawal = declare(http.MethodPost, "/v1/collateral/withdrawals", membersAndOperators.on(memberInBody).with(people.Treasury),
		"Ask for excess cash or securities back", postWithdrawal, needsApproval, memberMayAsk)
	GetMovements = declare(http.MethodGet, "/v1/collateral/movements", membersAndOperators.on(memberFilter).with(people.View),
		"List lodgements and withdrawals, newest first", getMovements)
	GetSecurities = declare(http.MethodGet, "/v1/securities", membersAndOperators.on(shared).with(people.View),
		"List the eligible securities", getSecurities, versioned(securitiesRecord))
	PostSecurity = declare(http.MethodPost, "/v1/securities", operators.with(people.Risk),
		"Make a security eligible, or change its price or haircut", postSecurity, needsApproval, versioned(securitiesRecord))
)

// Collateral is the cover distribution of a member's accounts, or for an operator everyone's.
type Collateral struct {
	Assets []AccountAsset `json:"assets"`
	Page
}

// AccountAsset is one currency or security in one account.
type AccountAsset struct {
	Account spec.AccountID `json:"account"`
	collateral.Use
}

func getCollateral(c *call, in PagingByMember) (all Collateral, _ error) {
	risk := collateral.RiskIn(c.view, c.scope.member())
	first, _, _ := strings.Cut(in.After, ",")
	all.Assets, all.Page = pageOrAll(in.Paging, "assets", func(yield func(string, AccountAsset) bool) {
		for key, account := range rowsIn(c, book.Accounts, first) {
			for _, use := range risk.Distribution(c.view, account.ID) {
				if !yield(cursorOf(key, placeOf(use.Asset)), AccountAsset{account.ID, use}) {
					return
				}
			}
		}
	})
	return all, nil
}

// placeOf sorts assets as they are used: USD, other cash, and then securities.
func placeOf(asset string) string {
	switch {
	case asset == string(spec.USD):
		return "0"
	case len(asset) == len(spec.USD):
		return "1" + asset
	default:
		return "2" + asset
	}
}

// CollateralInstruction moves an asset, which is a currency or an ISIN. A reference moves it once.
type CollateralInstruction struct {
	Member    spec.PartyCode  `json:"member" required:"true"`
	Account   string          `json:"account" required:"true"`
	Asset     string          `json:"asset" required:"true"`
	Amount    decimal.Decimal `json:"amount" required:"true"`
	Reference string          `json:"reference" required:"true"`
}

func (in CollateralInstruction) instruction() collateral.Instruction {
	account := spec.AccountID{Member: capitals(in.Member), Name: capitals(in.Account)}
	return collateral.Instruction{Account: account, Asset: capitals(in.Asset), Amount: in.Amount, Reference: in.Reference}
}

// Lodgement is an instruction that credits securities.
type Lodgement struct {
	CollateralInstruction
	// Confirm takes an amount that is far above the account's usual size.
	Confirm bool `json:"confirm,omitempty"`
}

func postLodgement(c *call, in With[Lodgement]) (Movement, error) {
	lodge := collateral.Lodge
	if in.Body.Confirm {
		lodge = collateral.LodgeConfirmed
	}
	account := func(*book.Tx) []spec.AccountID { return []spec.AccountID{in.Body.instruction().Account} }
	return decideOn(c, account, "lodge securities", in.Body.Reference, func(tx *book.Tx) (Movement, error) { return in.Body.move(tx, lodge) })
}

func (in CollateralInstruction) move(tx *book.Tx, rule func(*book.Tx, collateral.Instruction) (collateral.Movement, error)) (Movement, error) {
	before := len(tx.Changes())
	movement, err := rule(tx, in.instruction())
	if err == nil && len(tx.Changes()) > before { // A repeat changes nothing.
		lookup.ListMovement(tx, movement)
	}
	return Movement(movement), err
}

func postWithdrawal(c *call, in With[CollateralInstruction]) (Movement, error) {
	received := c.house.Now()
	withdraw := func(tx *book.Tx, i collateral.Instruction) (collateral.Movement, error) {
		return c.house.Cover().WithdrawAsOf(tx, i, received)
	}
	return resultOf(func(tx *book.Tx) (Movement, error) { return in.Body.move(tx, withdraw) }, func(rule func(*book.Tx) error) error {
		return c.house.DoWithdrawal(c.ctx, in.Body.instruction().Account, registrar.Command{Cause: c.cause("withdraw collateral", in.Body.Reference), Decide: rule})
	})
}

// Movements are the latest lodgements and withdrawals.
type Movements struct {
	Movements []Movement `json:"movements"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// MovementsRequest selects a page of movements.
type MovementsRequest struct {
	Member spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Before string         `query:"before" help:"read on from the CURSOR that the last page gave"`
	Limit  int            `query:"limit" default:"50" min:"1" max:"10000" help:"the largest NUMBER to show"`
}

func getMovements(c *call, in MovementsRequest) (page Movements, _ error) {
	latest, err := lookup.LatestMovements(c.ctx, c.view, c.house.Archives(), c.scope.member(), in.Before, in.Limit+1)
	picked := pageBefore[Movement](in.Before, in.Limit)
	for _, m := range latest {
		picked.offer(lookup.PlaceOf(m), Movement(m))
	}
	page.Movements, page.Next = picked.page()
	return page, err
}

// Securities are those that the house accepts.
type Securities struct {
	Securities []Security `json:"securities"`
	Page
}

func getSecurities(c *call, in Paging) (all Securities, _ error) {
	all.Securities, all.Page = pageOrAll(in, "securities", mapped(collateral.Securities.From(c.view, in.After), func(row collateral.Security) Security { return Security(row) }))
	return all, nil
}

// SecurityTerms list a security. The price is for 100 of nominal, and the haircut is a percentage.
type SecurityTerms struct {
	ISIN     string          `json:"isin" required:"true"`
	Name     string          `json:"name,omitempty"`
	Currency spec.Currency   `json:"currency" required:"true"`
	Price    decimal.Decimal `json:"price" required:"true"`
	Haircut  decimal.Decimal `json:"haircut" required:"true"`
	// Confirm takes a price that looks like a slip, or is unusual.
	Confirm bool `json:"confirm,omitempty"`
}

func postSecurity(c *call, in With[SecurityTerms]) (Security, error) {
	t := in.Body
	stored, err := decide(c, "list security", t.ISIN, func(tx *book.Tx) (collateral.Security, error) {
		return collateral.SetSecurity(tx, collateral.Security{
			ISIN: capitals(t.ISIN), Name: t.Name, Currency: capitals(t.Currency), Price: t.Price, Haircut: t.Haircut, Confirmed: t.Confirm,
		})
	})
	return Security(stored), err
}
