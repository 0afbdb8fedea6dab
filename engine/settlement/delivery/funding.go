package delivery

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// OpenDates returns the dates whose funding is final and not yet complete, in order.
func OpenDates(s *book.State) (dates []spec.Date) {
	for _, day := range openDays.All(s) {
		dates = append(dates, day.Date)
	}
	return dates
}

// IsFinal reports whether a date's funding has been netted.
func IsFinal(s *book.State, date spec.Date) bool { return date <= netted.Value(s) }

// ReadDay returns a date's funding, past or to come, as one member may see it, or with no member the whole.
func ReadDay(ctx context.Context, view *book.State, archives store.Reader, date spec.Date, member spec.PartyCode) (Day, error) {
	stored, err := readDay(ctx, view, archives, date)
	if err != nil {
		return Day{}, err
	}
	return stored.seenBy(view, member), nil
}

// seenBy returns a member's part of a day, or with no member the whole, with the status of each final amount.
func (d *Day) seenBy(view *book.State, member spec.PartyCode) Day {
	day := d.draft()
	day.Funding = slices.DeleteFunc(day.Funding, func(f Funding) bool { return !concerns(member, f.Member) })
	if member != "" {
		day.Drawn, day.Held = nil, nil
	}
	if day.Stage != Expected {
		barred := inArrears(view)
		for i := range day.Funding {
			day.Funding[i].Status = day.Funding[i].status(barred)
		}
	}
	return *day
}

func readDay(ctx context.Context, view *book.State, archives store.Reader, date spec.Date) (*Day, error) {
	if day, open := openDays.Get(view, date.String()); open {
		return day.whole(view), nil
	}
	switch last := netted.Value(view); {
	case last != 0 && date == last.AddHouseDays(1):
		return expected(view, 0, date), nil
	case date > last:
		return expected(view, date, date), nil
	}
	day, found, err := completeDays.Read(ctx, archives, date.String())
	if !found {
		day = *newDay(view, date)
		day.Stage = Complete
	} else if err == nil {
		err = day.readPages(ctx, archives)
	}
	return &day, err
}

func (f *Funding) status(barred arrears) Status {
	switch {
	case f.isPayIn() && !f.Missed.IsZero():
		return Missed
	case f.RolledTo != 0 && f.Amount.IsZero():
		return Rolled
	case !f.isOpen():
		return Paid
	case !f.isPayIn() && barred[f.Member]:
		return Withheld
	default:
		return Due
	}
}
