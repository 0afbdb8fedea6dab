package novation

import (
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// rowsPerTrade is what each trade adds to its command's budget. The largest package is what bounds them.
const rowsPerTrade = 64

// registration is the working copy of a trade, which record turns into rows.
type registration struct {
	spec.Trade
	// Owed is the request that still waits for its one answer about this trade.
	Owed *spec.Origin `json:"owed,omitempty"`
	// Warning goes to the source with each status until the trade is decided.
	Warning *spec.Reason `json:"warning,omitempty"`
	// Listed are the parties whose lists of trades have this one.
	Listed []spec.PartyCode `json:"listed,omitempty"`
	// PreviousPart came before it in its package, and LastPart is set once all have come.
	// If each part listed the others, a package's rows would grow as the square of its size.
	PreviousPart spec.ClearingID `json:"previous_part,omitempty"`
	LastPart     spec.ClearingID `json:"last_part,omitempty"`
	// Together is that list, in a row of the first release.
	Together []spec.ClearingID `json:"together,omitempty"`
	// note explains the next step in the timeline, such as an operator's reason.
	note string
}

// pending holds the trades that wait for consent or for their package.
var pending = book.NewTable[registration]("pending_trade")

// Pending returns the trades that wait, oldest first.
func Pending(s *book.State) (trades []*spec.Trade) {
	for _, r := range pending.All(s) {
		trades = append(trades, &r.Trade)
	}
	return trades
}

func newRegistration(tx *book.Tx, origin spec.Origin, submission spec.Submission) *registration {
	r := &registration{Owed: &origin, Trade: spec.Trade{
		ID: spec.ClearingID("T" + book.Serial(tx.Next("trade"))), Source: origin.Party,
		Correlation: origin.Correlation, Submission: submission, SubmissionDate: tx.Today(),
		Checks: spec.Checks{Reached: spec.DuplicateStage},
	}}
	book.TradeIDs.Put(tx, book.TradeKey(r.Source, r.TradeID), r.ID)
	return r
}

// findRegistration returns a working copy of a trade, waiting or decided, or nil.
func findRegistration(tx *book.Tx, id spec.ClearingID) *registration {
	if r, waits := pending.Get(tx.State, string(id)); waits {
		return &r
	}
	trade, found := book.Trades.Get(tx, string(id))
	if !found {
		return nil
	}
	r := &registration{Trade: *trade}
	r.Listed = r.parties()
	return r
}

func (r *registration) parties() []spec.PartyCode {
	parties := make([]spec.PartyCode, 0, 4)
	for _, party := range [...]spec.PartyCode{r.Source, r.ExecutedOn, r.Buying.Account.Member, r.Selling.Account.Member} {
		if party != "" && !slices.Contains(parties, party) {
			parties = append(parties, party)
		}
	}
	return parties
}

func (r *registration) contract(side spec.Side) spec.Contract {
	return spec.Contract{
		Trade: r.ID, Provenance: r.Provenance(side), Booking: r.Clearing(side).Booking, Side: side, Terms: r.Terms, Since: r.SubmissionDate,
	}
}

// record stores the trade with a new step in its timeline, and returns it as stored.
func (r *registration) record(tx *book.Tx, status spec.Status) *spec.Trade {
	tx.Allow(rowsPerTrade)
	r.Status = status
	r.Timeline = append(slices.Clip(r.Timeline), spec.Step{At: tx.Now, Status: status, Record: tx.Number(), Note: r.note})
	r.note = ""
	parties := r.parties()
	for _, party := range parties {
		if !slices.Contains(r.Listed, party) {
			book.PartyTrades.Put(tx, string(party)+"/"+string(r.ID), r.ID)
		}
	}
	r.Listed = parties
	if !status.IsPending() {
		r.stopWaiting(tx)
	}
	trade := r.Trade
	book.Trades.Put(tx, string(r.ID), &trade)
	return &trade
}

// announce records a final status and tells the source, the venue and both members.
func (r *registration) announce(tx *book.Tx, status spec.Status) {
	trade := r.record(tx, status)
	r.tellSource(tx, trade)
	if trade.ExecutedOn != "" && trade.ExecutedOn != trade.Source {
		tx.Notify(statusNotice(trade, trade.ExecutedOn))
	}
	for _, side := range spec.Sides() {
		if clearing := trade.Clearing(side); clearing.Account.Member != "" {
			notice := statusNotice(trade, clearing.Account.Member)
			notice.Side = side
			if clearing.Private != "" && trade.Reason != nil {
				notice.Reason = &spec.Reason{Code: trade.Reason.Code, Text: clearing.Private}
			}
			tx.Notify(notice)
		}
	}
}

func (r *registration) tellSource(tx *book.Tx, trade *spec.Trade) {
	notice := withWarning(statusNotice(trade, trade.Source), r.Warning)
	notice.Answers, r.Owed = r.Owed, nil
	tx.Notify(notice)
}

func statusNotice(trade *spec.Trade, to spec.PartyCode) spec.Notice {
	return spec.Notice{
		Party: to, Kind: spec.StatusNotice, Status: trade.Status, Reason: trade.Reason,
		ClearingID: trade.ID, TradeID: trade.TradeID, Trade: trade,
	}
}

// withWarning leaves it out for a trade of which nothing is booked.
func withWarning(notice spec.Notice, warning *spec.Reason) spec.Notice {
	if notice.Reason == nil && notice.Status != spec.Cancelled && notice.Status != spec.SetAside {
		notice.Warning = warning
	}
	return notice
}

// novate replaces the trade with two contracts, each with the house.
func novate(tx *book.Tx, r *registration) {
	for _, side := range spec.Sides() {
		contract := tx.OpenContract(r.contract(side))
		clearing := r.Clearing(side)
		clearing.Contract, clearing.UTI, clearing.Private = contract.ID, contract.UTI, ""
	}
	r.RegisteredAt, r.Reason = tx.Now, nil
	r.announce(tx, spec.Novated)
}

func reject(tx *book.Tx, registrations []*registration, refused *refusal) {
	for _, r := range registrations {
		r.Reason = refused.Reason
		if refused.of != nil && refused.of != r {
			r.Reason = refused.Code.Because("trade %q of the same package failed this check, and a package registers whole or not at all", refused.of.TradeID)
		}
		// The members and the venue hear of a trade that failed before their names
		// were looked up, but not from a sender that has no right to present one.
		if checkSource(tx.State, r.Source) == nil {
			_, _ = checkSourceAndVenue(tx, r), findMembers(tx.State, r)
		}
		r.announce(tx, spec.Rejected)
	}
}
