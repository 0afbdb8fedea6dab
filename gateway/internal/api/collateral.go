package api

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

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
	PostAnnouncedLodgement = declare(http.MethodPost, "/v1/collateral/announcements", membersAndOperators.on(memberInBody).with(people.Treasury),
		"Say that securities are on their way to the house's custodian", postAnnouncedLodgement, needsApproval)
	CancelMovement = declare(http.MethodPost, "/v1/collateral/cancellations", membersAndOperators.on(memberInBody).with(people.Treasury),
		"Cancel a withdrawal that has not been paid, or a lodgement that has only been announced", cancelMovement, needsApproval)
	GetWithdrawable = declare(http.MethodGet, "/v1/collateral/withdrawable", membersAndOperators.on(memberFilter).with(people.View),
		"Show how much of each asset can be asked for, and when it would be paid", getWithdrawable)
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
	return decideOn(c, account, "lodge securities", in.Body.Reference, func(tx *book.Tx) (Movement, error) {
		lodged, err := in.Body.move(tx, lodge)
		if err == nil {
			lodged.Warning = warnOfAnnouncement(tx.State, lodged)
		}
		return lodged, err
	})
}

// warnOfAnnouncement looks for the same securities under another reference, which could be credited a second time.
func warnOfAnnouncement(s *book.State, lodged Movement) string {
	for m := range collateral.Waiting(s, lodged.Account.Member) {
		if m.Status != collateral.Announced {
			break
		}
		if lodged.AnnouncedAt.IsZero() && m.Asset == lodged.Asset && m.Amount.Equal(lodged.Amount) {
			return fmt.Sprintf("The same amount is announced for %s as %q. If they are one delivery, cancel that announcement, since confirming it would credit them again.", m.Account, m.Reference)
		}
	}
	return ""
}

func postAnnouncedLodgement(c *call, in With[CollateralInstruction]) (Movement, error) {
	return decideAlongside(c, "announce lodgement", in.Body.Reference, func(tx *book.Tx) (Movement, error) { return in.Body.move(tx, collateral.Announce) })
}

func (f *taskFinder) lodgements() {
	for m := range collateral.Waiting(f.view, "") {
		if m.Status != collateral.Announced {
			return
		}
		f.add(Task{
			Kind: "lodgement", Reference: m.Reference, Member: m.Account.Member, Right: people.Treasury,
			Text: fmt.Sprintf("Confirm %s nominal of %s for %s once the custodian has it, or cancel it.", withCommas(m.Amount.String()), m.Asset, m.Account),
		})
	}
}

// MovementCancellation names a movement that waits. An operator must give a reason, which the member sees.
type MovementCancellation struct {
	Member    spec.PartyCode `json:"member" required:"true"`
	Reference string         `json:"reference" required:"true"`
	Reason    string         `json:"reason,omitempty"`
}

func cancelMovement(c *call, in With[MovementCancellation]) (Movement, error) {
	return decideAlongside(c, "cancel movement", in.Body.Reference, func(tx *book.Tx) (Movement, error) {
		cancelled, err := collateral.Revoke(tx, c.party.Code, c.named.party.Code, in.Body.Reference, in.Body.Reason)
		return movementOf(cancelled), err
	})
}

func (in CollateralInstruction) move(tx *book.Tx, rule func(*book.Tx, collateral.Instruction) (collateral.Movement, error)) (Movement, error) {
	before := len(tx.Changes())
	movement, err := rule(tx, in.instruction())
	if err == nil && len(tx.Changes()) > before { // A repeat changes nothing.
		lookup.ListMovement(tx, movement)
	}
	return movementOf(movement), err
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

// Withdrawable is what could be asked for now, if nothing changed before it was paid.
type Withdrawable struct {
	Assets []SpareAsset `json:"assets"`
	// Open says that requests are being taken. If they are not, they will be from Opens.
	Open  bool      `json:"open"`
	Opens time.Time `json:"opens,omitzero"`
	// PaidAt is when the next requests are paid. They must be made before it.
	PaidAt time.Time `json:"paid_at"`
	Page
}

// SpareAsset is one currency or security in one account.
type SpareAsset struct {
	Account spec.AccountID `json:"account"`
	collateral.Spare
}

// WithdrawableRequest selects a page of assets.
type WithdrawableRequest struct {
	PagingByMember
	Account string `query:"account" help:"only those in an account with this NAME, such as H"`
}

func getWithdrawable(c *call, in WithdrawableRequest) (all Withdrawable, _ error) {
	name := capitals(in.Account)
	if member := c.scope.member(); name != "" && (member != "" || strings.Contains(name, "/")) {
		// An empty answer for a mistyped account would say that nothing can leave.
		if !strings.Contains(name, "/") {
			name = string(member) + "/" + name
		}
		if err := c.findAccount(name); err != nil {
			return all, err
		}
	}
	now := c.house.Now()
	opens, paid := collateral.NextRepayment(now)
	if all.Open, all.PaidAt = !opens.After(now), paid; !all.Open {
		all.Opens = opens
	}
	spareIn := collateral.RiskIn(c.view, c.scope.member()).SpareIn(c.view, now)
	first, _, _ := strings.Cut(in.After, ",")
	all.Assets, all.Page = pageOrAll(in.Paging, "assets", func(yield func(string, SpareAsset) bool) {
		for key, account := range rowsIn(c, book.Accounts, first) {
			if name != "" && name != account.ID.Name && name != key {
				continue
			}
			spares := spareIn(account.ID)
			slices.SortFunc(spares, func(a, b collateral.Spare) int { return strings.Compare(placeOf(a.Asset), placeOf(b.Asset)) })
			for _, spare := range spares {
				if !yield(cursorOf(key, placeOf(spare.Asset)), SpareAsset{account.ID, spare}) {
					return
				}
			}
		}
	})
	return all, nil
}

// Movements are the latest lodgements and withdrawals.
type Movements struct {
	Movements []Movement `json:"movements"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// MovementsRequest selects a page of movements.
type MovementsRequest struct {
	Member  spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Before  string         `query:"before" help:"read on from the CURSOR that the last page gave"`
	Limit   int            `query:"limit" default:"50" min:"1" max:"10000" help:"the largest NUMBER to show"`
	Waiting bool           `query:"waiting" help:"only announced lodgements, and withdrawals that have yet to be paid"`
}

func getMovements(c *call, in MovementsRequest) (page Movements, _ error) {
	movements := collateral.Waiting(c.view, c.scope.member())
	if !in.Waiting {
		latest, err := lookup.LatestMovements(c.ctx, c.view, c.house.Archives(), c.scope.member(), in.Before, in.Limit+1)
		if err != nil {
			return page, err
		}
		movements = slices.Values(latest)
	}
	picked := pageBefore[Movement](in.Before, in.Limit)
	for m := range movements {
		picked.offer(lookup.PlaceOf(m), movementOf(m))
	}
	page.Movements, page.Next = picked.page()
	return page, nil
}

// Securities are those that the house accepts.
type Securities struct {
	Securities []Security `json:"securities"`
	Page
}

func getSecurities(c *call, in Paging) (all Securities, _ error) {
	all.Securities, all.Page = pageOrAll(in, "securities", mapped(collateral.Securities.From(c.view, in.After), func(row collateral.Security) Security { return securityOf(c.view, row) }))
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
	return securityOf(c.view, stored), err
}
