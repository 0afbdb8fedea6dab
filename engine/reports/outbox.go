package reports

import (
	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// change says what a notice tells of a contract.
type change string

const (
	born    change = "NEW"
	amended change = "MODIFY"
	ended   change = "TERMINATE"
	// compensated moves cash, and leaves the contract as it was.
	compensated change = "compensated"
)

// event is a notice that tells a member of its side of a trade, or of a contract.
type event struct {
	spec.Notice
	// change is set for a contract's notice only.
	change change
}

// decides reports whether the event is the house's decision to give a trade a status.
func (e event) decides(status spec.Status) bool { return e.Contract == nil && e.Status == status }

// isDecision passes over answers, which repeat a status that has been told already.
func isDecision(n *spec.Notice) bool {
	return n.Kind == spec.StatusNotice && n.Side != "" && n.Answers == nil && n.Trade != nil
}

// events visits a member's events of the day, in order.
//
// Trades go on arriving while a day ends, so two days share a stretch of the
// outbox. A decision on a trade belongs to the business date of its time. What
// the house does to a contract belongs to the first close after it, but never
// to a day before the contract's own first.
func (d *day) events(member spec.PartyCode, visit func(event) error) error {
	first, err := d.firstNoticeFrom(member, d.Date.AddHouseDays(-1))
	if err != nil {
		return err
	}
	var newest spec.ContractID
	return d.notices(member, first, func(n *spec.Notice) error {
		e := event{Notice: *n}
		var date spec.Date
		switch {
		case isDecision(n):
			date = spec.BusinessDate(n.At)
		case n.Kind == spec.ContractNotice:
			if date, e.change = n.Contract.Since, changeOf(n, newest); e.change == born {
				newest = n.Contract.ID
			}
		default:
			return nil
		}
		if date == d.Date || date < d.Date && n.Number > d.Before.Notices[member] {
			return visit(e)
		}
		return nil
	})
}

// changeOf knows a birth as the first word of a contract that the house has just made.
func changeOf(n *spec.Notice, newest spec.ContractID) change {
	switch c := n.Contract; {
	case n.Event.Name == repricing.SettlementCorrected:
		return amended
	case n.Event.Name == repricing.ExpiryCompensated:
		return compensated
	case !c.EndedAt.IsZero():
		return ended
	case c.Origin != spec.FromRegistration && c.RegisteredAt.Equal(n.At) && c.ID > newest:
		return born
	default:
		return amended
	}
}

// firstNoticeFrom returns the number of a member's first notice at or after the end of a date. It
// steps back from a close that came soon after that, so as to leave the archived notices alone.
func (d *day) firstNoticeFrom(member spec.PartyCode, date spec.Date) (uint64, error) {
	last := d.After.Notices[member]
	first, near := uint64(1), d.Before.Notices[member]
	if !d.Before.At.IsZero() && d.Before.At.Before(date.EndOfDay()) {
		first = near + 1
	}
	if date >= d.Date {
		near = last
	}
	low, high := first, last+1
	for step := uint64(0); low < high; step = 2*step + 1 {
		probe := low + (high-low)/2
		if low == first && first+step <= near {
			probe = min(near-step, high-1)
		}
		read, err := book.ReadOutbox(d.ctx, d.archives, member, probe, last, 1)
		switch {
		case err != nil:
			return 0, err
		case read[0].At.Before(date.EndOfDay()):
			low = read[0].Number + 1
		default:
			high = probe
		}
	}
	return low, nil
}

// notices visits a member's notices from one number to the day's last.
func (d *day) notices(member spec.PartyCode, first uint64, visit func(*spec.Notice) error) error {
	for last := d.After.Notices[member]; first <= last; {
		page, err := book.ReadOutbox(d.ctx, d.archives, member, first, last, pageRows)
		if err != nil {
			return err
		}
		for i := range page {
			if err := visit(&page[i]); err != nil {
				return err
			}
		}
		first = page[len(page)-1].Number + 1
	}
	return nil
}

// fromEvents makes a report that has a row for some of the day's events, and nil for the rest.
func fromEvents(row func(event) Row) func(*day, spec.PartyCode, emit) error {
	return func(d *day, member spec.PartyCode, emit emit) error {
		return d.events(member, func(e event) error {
			if row := row(e); row != nil {
				return emit(row)
			}
			return nil
		})
	}
}

// endsEarly reports whether a decision ends a trade that may have novated.
func endsEarly(status spec.Status) bool { return status == spec.Cancelled || status == spec.SetAside }

// registered returns the member's contract as the trade gave birth to it. It has no ID if the trade never novated.
func registered(n *spec.Notice) *spec.Contract {
	clearing := n.Trade.Clearing(n.Side)
	return &spec.Contract{ID: clearing.Contract, Trade: n.Trade.ID, UTI: clearing.UTI, Booking: clearing.Booking, Side: n.Side, Terms: n.Trade.Terms}
}

// endedBy returns the member's contract as it stood when a decision ended it.
func (d *day) endedBy(n *spec.Notice) (*spec.Contract, error) {
	contract := registered(n)
	if contract.ID == "" {
		return contract, nil
	}
	last, found, err := book.EndedContracts.Read(d.ctx, d.archives, string(contract.ID))
	if err == nil && !found {
		err = missing("contract " + string(contract.ID))
	}
	return last, err
}
