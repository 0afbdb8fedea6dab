package housedir

import (
	"slices"
	"strconv"
	"strings"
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
		if err := adopt(&adoption{Tx: tx}, Standing{Rules: rules, Calendars: []spec.Calendar{calendar}}); err != nil {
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

func TestNoGuessOverrulesAnOperator(t *testing.T) {
	day := spec.NewDate(2027, time.March, 22)
	// Each word is the first provisional year, and then the holiday's name, if there is one, with ? for a guess.
	calendar := func(word string) spec.Calendar {
		year, _ := strconv.Atoi(word[:4])
		c := spec.Calendar{ProvisionalFrom: year}
		if name, guessed := strings.CutSuffix(word[4:], "?"); name != "" {
			c.Holidays = []spec.Holiday{{Date: day, Name: name, Guessed: guessed}}
		}
		return c
	}
	for what, liveWasNowWant := range map[string]string{
		"a calendar stored with no marks learns its guesses": "2027Holi 2027Holi 2027Holi? 2027Holi?",
		"unless the year was made final":                     "2028Holi 2027Holi 2027Holi? 2028Holi",
		"or the day was removed":                             "2027 2027Holi 2027Holi? 2027",
		"or was added under another name":                    "2027Dhuleti 2027Holi 2027Holi? 2027Dhuleti",
		"a file confirms a guess":                            "2027Holi? 2027Holi? 2027Holi 2027Holi",
		"a final year does not bring back a removed guess":   "2027 2027Holi? 2028Holi 2028",
		"but a new name does":                                "2027 2027Holi? 2027Dhuleti 2027Dhuleti",
		"a dropped guess goes":                               "2027Holi? 2027Holi? 2027 2027",
		"unless it was confirmed":                            "2027Holi 2027Holi? 2027 2027Holi",
		"a new guess stays out of a final year":              "2028 2027 2027Holi? 2028",
		"a late list reopens no year":                        "2029 2027 2028 2029",
		"but the file can":                                   "2029 2028 2027 2027",
	} {
		words := strings.Fields(liveWasNowWant)
		if got := mergeCalendar(calendar(words[0]), calendar(words[1]), calendar(words[2])); !same(got, calendar(words[3])) {
			t.Errorf("%s: got %+v, want %s", what, got, words[3])
		}
	}
}
