package housedir

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/holidays"
)

// filesWith returns a house's files: the defaults, with some TOML over them.
func filesWith(t *testing.T, text string) Standing {
	t.Helper()
	files := Standing{Settings: defaultSettings(), Rules: book.Rules{Catalogue: spec.DefaultCatalogue()}, Calendars: holidays.Builtin()}
	if err := files.Settings.decode(text); err != nil {
		t.Fatal(err)
	}
	return files
}

func startOn(t *testing.T, state *book.State, files Standing) *book.Tx {
	t.Helper()
	tx := book.Begin(state, time.Time{}, nil)
	if err := files.Adopt(tx); err != nil {
		t.Fatal(err)
	}
	return tx
}

func amendWith(state *book.State, values Values) error {
	amendment, err := Amend(state.Freeze(), values)
	if err != nil {
		return err
	}
	return book.Begin(state, time.Time{}, nil).Try(amendment.Apply)
}

func TestEverySettingReadsBackAsItIsListed(t *testing.T) {
	state, files := book.NewState(), filesWith(t, "collateral.haircuts.JPY = '8'\nexercise.thresholds.'USD/JPY' = '2'\nregistration.block_sizes.'USD/INR' = '5'")
	startOn(t, state, files)
	collateral.Securities.Put(book.Begin(state, time.Time{}, nil), "XS0000000009", collateral.Security{ISIN: "XS0000000009"})
	listed := InForce(state)
	if differences := files.Outdated(state); len(differences) > 0 {
		t.Errorf("the house differs from its files: %v", differences)
	}
	if err := amendWith(state, listed); err != nil || len(listed.To(InForce(state))) > 0 {
		t.Errorf("setting each value to itself changed %v: %v", listed.To(InForce(state)), err)
	}
	for start := range notices {
		if !slices.ContainsFunc(slices.Collect(maps.Keys(listed)), func(key string) bool { return strings.HasPrefix(key, start) }) {
			t.Errorf("no setting starts with %s", start)
		}
	}
}

func TestAGuardedHouseTakesNoEditThatNeedsNotice(t *testing.T) {
	state := book.NewState()
	startOn(t, state, filesWith(t, "safeguards.announce_changes = true"))
	if err := amendWith(state, Values{"market.outlier": "0.04"}); err != nil {
		t.Fatal(err)
	}
	before := InForce(state)
	// This lifts the safeguard too. The jump is sound beside the file's outlier, and not beside the one announced.
	edited := filesWith(t, `
		margin = { tail = 5, liquidity_days = [1, 2], debt_to_reserves = { INR = 9 } }
		treasury = { house_spread = "1", client_spread = "1", flat_fee = "1" }
		exercise = { threshold = "9", thresholds = { "USD/JPY" = "9" } }
		collateral = { haircut = "9", haircuts = { JPY = "9" }, buffer_days = 9, buffer_cap = "9", buffer_floor = "9", buffer_percentile = "9" }
		fixing.ndo_threshold = "9"
		market.jump = 0.02`)
	edited.Rules.Catalogue.Listings, edited.Rules.Catalogue.Pairs = edited.Rules.Catalogue.Listings[1:], edited.Rules.Catalogue.Pairs[1:]
	for range 2 {
		if startOn(t, state, edited); Describe(before.To(InForce(state))) != "treasury.flat_fee from 50000 to 1" {
			t.Errorf("the edits changed %v", before.To(InForce(state)))
		}
	}
}

func TestTheFilesUndoNoAnnouncedChange(t *testing.T) {
	const sized = "registration.block_sizes.'USD/PEN' = '5'\n"
	state := book.NewState()
	startOn(t, state, filesWith(t, sized))
	err := amendWith(state, Values{
		"margin.debt_to_reserves.inr": "7", "margin.scenarios": "4000", "market.history_days": "5000", "currencies.PEN": "", "deliverables.gbpjpy.base_centre": "GBLO",
		"deliverables.GBP/JPY.quote_centre": "JPTO", "compression.cut_off": "19:00", "transfer.time_limit": "3h", "runs.close_wait_minutes": "30",
	})
	if err != nil {
		t.Fatal(err)
	}
	announced := InForce(state)
	if tx := startOn(t, state, filesWith(t, sized)); len(tx.Changes()) > 0 {
		t.Errorf("the old files changed %v", announced.To(InForce(state)))
	}
	startOn(t, state, filesWith(t, sized+"margin.debt_to_reserves.BRL = 3"))
	if got := Describe(announced.To(InForce(state))); got != "margin.debt_to_reserves.BRL from 2 to 3" {
		t.Errorf("an edit for one currency changed %s", got)
	}
	if err := amendWith(state, Values{"registration.block_size": "1"}); err != nil {
		t.Errorf("the block size of a pair that has been dropped is in the way: %v", err)
	}
}

type outdatedSection struct{}

func TestASectionThatLacksAMethodStopsEveryStart(t *testing.T) {
	defer func() {
		if fault := recover(); fault != "housedir: housedir.outdatedSection lacks a method of section" {
			t.Errorf("it ended with %v", fault)
		}
	}()
	fields := struct{ Outdated outdatedSection }{}
	sectionsOf(reflect.ValueOf(&fields).Elem())
}

func TestAnEditThatClashesWithAnAnnouncedValueNamesIt(t *testing.T) {
	state := book.NewState()
	startOn(t, state, filesWith(t, ""))
	if err := amendWith(state, Values{"margin.client_holding_days": "5"}); err != nil {
		t.Fatal(err)
	}
	err := filesWith(t, "margin.holding_days = 6").Adopt(book.Begin(state, time.Time{}, nil))
	if err == nil || !strings.Contains(err.Error(), "The running house has changed margin.client_holding_days from 7 to 5") {
		t.Errorf("the start gave %v", err)
	}
}
