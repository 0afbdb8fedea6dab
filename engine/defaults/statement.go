package defaults

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Statement is a default as one party may see it: an operator all of it, and a member the totals and its own part.
type Statement struct {
	Member spec.PartyCode `json:"member"`
	// Status is OPEN or CLOSED. Reason is for the operators and the defaulter.
	Status     string    `json:"status"`
	Reason     string    `json:"reason,omitempty"`
	DeclaredAt time.Time `json:"declared_at"`
	ClosedAt   time.Time `json:"closed_at,omitzero"`
	// Loss is the sum of what the waterfall's layers bear, and Uncovered.
	Loss      decimal.Decimal `json:"loss"`
	Waterfall []Step          `json:"waterfall"`
	Uncovered decimal.Decimal `json:"uncovered"`
	// Fund is the sum of the contributions at the declaration, and FundFall the percentage of the fund that the open defaults have used.
	Fund     decimal.Decimal `json:"fund"`
	FundFall decimal.Decimal `json:"fund_fall"`
	// Accounts are the defaulter's. A survivor sees only those that port to it, without their figures.
	Accounts []Account `json:"accounts"`
	Stakes   []Stake   `json:"stakes"`
	Shares   []Share   `json:"shares"`
}

// Step is one layer's total.
type Step struct {
	Layer  Layer           `json:"layer"`
	Limit  decimal.Decimal `json:"limit"`
	Amount decimal.Decimal `json:"amount"`
}

// Share is a charge with its working. Of the Reached that came down to those who
// rank with the payer, they bore up to PeersLimit, by weight.
type Share struct {
	Charge
	Reached    decimal.Decimal `json:"reached"`
	PeersLimit decimal.Decimal `json:"peers_limit"`
	Working    string          `json:"working"`
}

// Statements returns every default as a party may see it, the earliest first.
func Statements(view *book.State, to *spec.Party) []Statement {
	statements := []Statement{}
	for _, d := range all(view) {
		statements = append(statements, d.statement(view, to))
	}
	return statements
}

// StatementOf returns one default as a party may see it.
func StatementOf(view *book.State, to *spec.Party, member spec.PartyCode) (Statement, error) {
	d, err := find(view, member)
	if err != nil {
		return Statement{}, err
	}
	return d.statement(view, to), nil
}

// statement uses up the draft.
func (d *Default) statement(view *book.State, to *spec.Party) Statement {
	s := Statement{
		Member: d.Member, Status: "CLOSED", Reason: d.Reason, DeclaredAt: d.DeclaredAt, ClosedAt: d.ClosedAt,
		Loss: d.Loss, Waterfall: d.steps(), Uncovered: d.Uncovered, Fund: d.fundSize(), Accounts: d.Accounts, Stakes: d.Stakes, Shares: d.shares(),
	}
	if d.IsOpen() {
		s.Status, s.FundFall = "OPEN", fall(view).Shift(2).Truncate(2)
	}
	if to.Role == spec.RoleOperator {
		return s
	}
	s.Stakes = slices.DeleteFunc(s.Stakes, func(stake Stake) bool { return stake.Member != to.Code })
	s.Shares = slices.DeleteFunc(s.Shares, func(share Share) bool { return share.Member != to.Code })
	if to.Code != d.Member {
		s.Reason, s.Accounts = "", []Account{}
		for _, a := range d.Accounts {
			if a.Backup.Member == to.Code {
				s.Accounts = append(s.Accounts, Account{ID: a.ID, Status: a.Status, Backup: a.Backup})
			}
		}
	}
	return s
}

func (d *Default) steps() (steps []Step) {
	for _, layer := range Layers() {
		amount, limit := totalOf(d.Charges, layer)
		steps = append(steps, Step{layer, limit, amount})
	}
	return steps
}

func (d *Default) shares() []Share {
	shares, reached := []Share{}, d.Loss
	for _, tranche := range tranches(d.Charges) {
		borne, limit := totalOf(tranche, tranche[0].Layer)
		var weights decimal.Decimal
		for _, peer := range tranche {
			weights = weights.Add(peer.weight())
		}
		spills := slices.ContainsFunc(tranche, func(c Charge) bool { return c.Amount.Equal(c.Limit) && c.Limit.LessThan(c.Weight) })
		for _, c := range tranche {
			if share := (Share{Charge: c, Reached: reached, PeersLimit: limit}); c.Limit.IsPositive() {
				share.Working = share.working(weights, spills)
				shares = append(shares, share)
			}
		}
		reached = reached.Sub(borne)
	}
	return shares
}

// working is given the weights of all who rank with the payer, and whether any has reached a limit below its weight.
func (s Share) working(weights decimal.Decimal, spills bool) string {
	place := "this layer"
	switch s.Rank.Conduct {
	case NonBidder, Winner:
		place = "the " + string(s.Rank.Conduct) + "s in this layer"
	case Bidder:
		place = "the bidders in this layer that were " + spec.Dollars(s.Rank.Distance).String() + " from the winning prices"
	}
	switch {
	case s.Layer == OwnMargin:
		return fmt.Sprintf("%s held %s when its member stopped paying, and bears its own loss first.", s.Account, spec.Dollars(s.Limit))
	case s.Reached.IsZero():
		return fmt.Sprintf("The loss stops before %s.", place)
	case s.Reached.GreaterThanOrEqual(s.PeersLimit):
		return fmt.Sprintf("%s reaches %s, where at most %s can be borne, so all of the limit is used.", spec.Dollars(s.Reached), place, spec.Dollars(s.PeersLimit))
	}
	text := fmt.Sprintf("%s reaches %s, and is shared in the proportion %s of %s.", spec.Dollars(s.Reached), place, spec.Dollars(s.weight()), spec.Dollars(weights))
	if spills {
		text += " What is beyond one payer's limit falls on the others."
	}
	return text
}
