package drill

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Report is what happened in a drill. An amount with no currency is in USD.
type Report struct {
	Member spec.PartyCode `json:"member"`
	// Record and At are where the journal stood when it was copied.
	Record      uint64      `json:"record"`
	At          time.Time   `json:"at"`
	Synthetic   bool        `json:"synthetic"`
	Assumptions Assumptions `json:"assumptions"`
	Shock       Shock       `json:"shock"`
	// Variation is what the shocked end of day paid each of the member's accounts; a loss is negative.
	Variation   []Amount           `json:"variation"`
	MissedCalls []Amount           `json:"missed_calls"`
	Clients     []Client           `json:"clients"`
	Sales       []Sale             `json:"sales"`
	Statement   defaults.Statement `json:"default"`
	// Losses sums the statement's shares by payer, in the waterfall's order.
	Losses []Loss `json:"losses"`
	// StaysOpen says why the default could not be closed, if it could not.
	StaysOpen string `json:"stays_open,omitempty"`
	// Replenishment is what the survivors are called for to restore the fund. It is no loss.
	Replenishment []Amount       `json:"replenishment"`
	Checks        []verify.Check `json:"checks"`
	Sound         bool           `json:"sound"`
}

// Amount is money that concerns an account.
type Amount struct {
	Account spec.AccountID `json:"account"`
	spec.Money
}

// Client is what became of a client account that had contracts.
type Client struct {
	Account  spec.AccountID `json:"account"`
	PortedTo spec.AccountID `json:"ported_to,omitzero"`
	// Stays says why it did not port. An FCM's client is then Pooled.
	Stays  string `json:"stays,omitempty"`
	Pooled bool   `json:"pooled,omitempty"`
}

// Sale is a portfolio as the defaulter left it, its hedges, and the auction of them together.
type Sale struct {
	Portfolio defaults.Portfolio `json:"portfolio"`
	Hedges    []Hedge            `json:"hedges"`
	Auction   defaults.Auction   `json:"auction"`
}

// Hedge is a trade that the house made for the defaulter.
type Hedge struct {
	defaults.Outright
	With spec.PartyCode `json:"with"`
}

// Loss is all that one payer bears.
type Loss struct {
	Payer  string          `json:"payer"`
	Amount decimal.Decimal `json:"amount"`
}

// payerOf names whose money a charge takes: the house's, a member's, or that of the clients in an account.
func payerOf(c defaults.Charge) string {
	switch {
	case c.Member == "":
		return "house"
	case c.Account.Name != "" && c.Account.Name != spec.HouseAccount:
		return c.Account.String()
	default:
		return string(c.Member)
	}
}

func (r *Report) sumLosses() {
	r.Losses = []Loss{}
	for _, share := range r.Statement.Shares {
		payer := payerOf(share.Charge)
		if at := slices.IndexFunc(r.Losses, func(l Loss) bool { return l.Payer == payer }); at >= 0 {
			r.Losses[at].Amount = r.Losses[at].Amount.Add(share.Amount)
		} else if !share.Amount.IsZero() {
			r.Losses = append(r.Losses, Loss{payer, share.Amount})
		}
	}
}

// check adds the drill's own checks to the proof of the copy's books.
func (r *Report) check(view *book.State, books verify.Report) {
	s := r.Statement
	allocations := verify.Check{Name: "allocations", Claim: "the allocations sum to the loss, and none passes its limit", Examined: len(s.Shares)}
	sum := s.Uncovered
	for _, share := range s.Shares {
		if sum = sum.Add(share.Amount); share.Amount.IsNegative() || share.Amount.GreaterThan(share.Limit) {
			fail(&allocations, "%s bears %s of a limit of %s in %s", payerOf(share.Charge), share.Amount, share.Limit, share.Layer)
		}
	}
	if !sum.Equal(s.Loss) {
		fail(&allocations, "they sum to %s, and the loss is %s", sum, s.Loss)
	}
	closeOut := verify.Check{Name: "close-out", Claim: "the defaulter holds no contract", Examined: book.Contracts.Len(view)}
	if left := holdersOf(view, r.Member); len(left) > 0 {
		fail(&closeOut, "these accounts still have contracts: %v", left)
	}
	r.Checks = append([]verify.Check{allocations, closeOut}, books.Checks...)
	r.Sound = books.Sound && len(verify.Faults(r.Checks)) == 0
}

func fail(check *verify.Check, format string, details ...any) {
	check.FaultCount++
	check.Faults = append(check.Faults, fmt.Sprintf(format, details...))
}
