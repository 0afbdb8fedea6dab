package housedir

import (
	"slices"
	"testing"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestFilesNeverUndoAChangeOnTheRunningHouse(t *testing.T) {
	london := func(days ...spec.Date) spec.Calendar {
		calendar := spec.Calendar{Centre: "GBLO"}
		for _, day := range days {
			calendar.Holidays = append(calendar.Holidays, spec.Holiday{Date: day})
		}
		return calendar
	}
	state := book.NewState()
	start := func(rules book.Rules, calendar spec.Calendar) int {
		tx := book.Begin(state, time.Time{}, nil)
		if err := adopt(tx, Standing{Rules: rules, Calendars: []spec.Calendar{calendar}}); err != nil {
			t.Fatal(err)
		}
		return len(tx.Changes())
	}
	defaults := func() book.Rules { return book.DefaultRules(spec.House{Code: "NOVATE"}) }
	start(defaults(), london(10, 20, 30))

	live, tx := defaults(), book.Begin(state, time.Time{}, nil)
	live.LargestPackage, live.Catalogue.Listings[0].PostponementDays = 7, 8
	tx.SetRules(live)
	book.Calendars.Put(tx, "GBLO", london(10, 25, 30))
	if changes := start(defaults(), london(10, 20, 30)); changes != 0 {
		t.Errorf("unchanged files made %d changes", changes)
	}

	filed := defaults()
	filed.ConsentCutOff, filed.Catalogue.Listings[1].PostponementDays = time.Hour, 9
	filed.Catalogue.Listings[0].NDOYears = 3
	start(filed, london(5, 10, 20))
	got := state.Rules()
	if listings := got.Catalogue.Listings; got.LargestPackage != 7 || got.ConsentCutOff != time.Hour ||
		listings[0].PostponementDays != 8 || listings[0].NDOYears != 3 || listings[1].PostponementDays != 9 || len(listings) != 17 {
		t.Errorf("the merged rules are %+v", got)
	}
	if got := state.Calendar("GBLO").Holidays; !slices.Equal(got, london(5, 10, 25).Holidays) {
		t.Errorf("the merged holidays are %v", got)
	}
}
