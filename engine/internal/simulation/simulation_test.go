// Package simulation_test runs months of seeded business on the real engine and
// on a naive model, and holds the one to the other after every step.
package simulation_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/internal/simulation/model"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed")
	seeds     = flag.Uint64("seeds", 1, "how many seeds to run")
	days      = flag.Int("days", 42, "business days of new business, after which the book runs off")
)

// everything is what a run must have seen, or it has proved less than it claims.
var everything = []string{
	"NDF registered", "NDO registered", "SPOT registered", "FORWARD registered", "SWAP registered", "OPTION registered",
	"repeat", "cancellation", "cancellation refused", "premium paid", "premium deferred", "premium returned", "market shock",
	"fixed on time", "fixed after a postponement", "fixed at the previous spot", "fixed at a house rate", "fixing corrected",
	"settlement moved by a late fixing", "NDF SETTLED", "NDO SETTLED", "NDO EXPIRED", "OUTRIGHT SETTLED", "SWAP SETTLED",
	"exercised automatically", "exercised on instruction", "exercised in part", "abandoned", "instruction refused",
	"OPTION EXPIRED", "assigned pro rata", "offsetting pair expired",
	"compressed to 0", "compressed to 1", "compressed to 2", "transfer", "transferred in part", "transfer refused",
	"valuation moved back", "valuation moved forward", "payment moved by a holiday",
	"restart", "crash in scheduled work", "crash with a job half done", "NDF with variation margin reconciled",
	"auction", "default closed",
}

func TestHouseAgreesWithTheModel(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			s := &simulation{T: t, random: rand.New(rand.NewPCG(seed, 0))}
			defer s.sayWhere(seed)
			s.found(seed)
			s.orderCompression()
			s.run()
		})
	}
}

func (s *simulation) sayWhere(seed uint64) {
	if s.Failed() {
		s.Logf("seed %d failed at step %d, %q. To run it again:\n\tgo test ./engine/internal/simulation -seed %[1]d -days %[4]d", seed, s.steps, s.doing, *days)
	}
}

type simulation struct {
	*testing.T
	random *rand.Rand
	house  *enginetest.House
	store  *failingStore
	model  *model.House
	audit  audit
	pnl    pnlReader
	// accounts is nil unless the market is flat and nobody has defaulted.
	accounts *model.Accounts

	steps int
	doing string
	// hashesDaily saves hashing the state after every step, which takes half the time.
	hashesDaily bool

	// spot is today's market against USD, and previousSpot that of the last end of day.
	spot, previousSpot map[string]decimal.Decimal
	expiryPrices       map[model.Expiry]decimal.Decimal
	// silent has, for each currency, the first day on which its rate is published again.
	silent      map[string]model.Day
	valuations  int
	trades      []presented
	compressing map[string]bool
	failures    []*failure
}

// standingOrder is the account that is compressed every day.
const standingOrder = "BBB/H"

func (s *simulation) found(seed uint64) {
	memory := embedded.Memory()
	s.Cleanup(func() { _ = memory.Close() })
	s.store = &failingStore{Store: memory, random: rand.New(rand.NewPCG(seed, 1))}
	s.house, s.audit = enginetest.Found(s, s.store), newAudit()
	s.house.Change(beQuick)
	var holidays []model.Holiday
	for centre, calendar := range book.Calendars.All(s.house.View()) {
		for _, holiday := range calendar.Holidays {
			holidays = append(holidays, model.Holiday{Centre: centre, Day: model.Day(holiday.Date)})
		}
	}
	s.model = model.New(model.Day(spec.DateOf(enginetest.Opening)), holidays)
	s.model.KeepsOffsets = "CCC"
	s.spot, s.silent, s.compressing = maps.Clone(openingSpot), map[string]model.Day{}, map[string]bool{standingOrder: true}
	s.house.Change(func(tx *book.Tx) error {
		settlement.ExpireOffsetting(tx, "CCC", false)
		return nil
	})
}

func (s *simulation) orderCompression() {
	s.house.Change(func(tx *book.Tx) error {
		_, err := compression.SetStanding(tx, enginetest.Account(standingOrder), true)
		return err
	})
}

// beQuick spends little on initial margin, and
// drops the history and holidays that would only be hashed at every step.
func beQuick(tx *book.Tx) error {
	view, first, last := tx.Freeze(), tx.Today().AddDays(-42), tx.Today().AddDays(2**days+180)
	for key, day := range market.History.All(view) {
		if day.Date < first {
			market.History.Delete(tx, key)
		}
	}
	for centre, calendar := range book.Calendars.All(view) {
		calendar.Holidays = slices.DeleteFunc(slices.Clone(calendar.Holidays), func(h spec.Holiday) bool { return h.Guessed || h.Date < first || h.Date > last })
		book.Calendars.Put(tx, centre, calendar)
	}
	risk, prices := margin.DefaultSettings(), market.SettingsOf(tx.State)
	risk.Scenarios, risk.Tail, prices.HistoryDays = 10, 1, 20
	if err := margin.SetSettings(tx, risk); err != nil {
		return err
	}
	if err := market.SetSettings(tx, prices); err != nil {
		return err
	}
	return run.SetTimetable(tx, run.Timetable{Minutes: []int{12 * 60}})
}

func (s *simulation) run() {
	const longestRunOff = 80
	for day := 0; day < *days || len(s.model.Open) > 0; day++ {
		if day > *days+longestRunOff {
			s.Fatalf("the book has not run off: %s", s.model.Open)
		}
		if day == *days {
			s.crisis(pick(s, defaults.Layers()), s.oneIn(2))
		}
		s.day(day)
	}
	s.checkRunOff()
	s.insistOn(everything)
}

// insistOn fails a run that has not seen each kind of event.
func (s *simulation) insistOn(kinds []string) {
	for _, kind := range kinds {
		if s.model.Seen[kind] == 0 {
			s.Errorf("the run never saw %q", kind)
		}
	}
	s.Logf("%d steps and %d records to %s, with %d contracts", s.steps, s.house.View().Record, s.model.Today, len(s.model.Ended))
	for _, kind := range slices.Sorted(maps.Keys(s.model.Seen)) {
		s.Logf("%6d %s", s.model.Seen[kind], kind)
	}
}

func (s *simulation) day(number int) {
	if number >= *days {
		s.quietDay(func() {})
		return
	}
	s.dayWith(func() {
		if number%45 == 5 {
			s.step("rush", s.rush)
		}
		s.business()
	}, s.business, func() { s.step("trade after end of day", s.trade) })
}

// dayWith stops the clock either side of the New York cut, and at end of day, and does something at each stop.
func (s *simulation) dayWith(morning, afternoon, night func()) {
	s.step("morning", func() {
		s.advance(s.today().At(10, 0, spec.London))
		s.model.Morning()
		s.model.Cut(true, s.expiryPrices)
	})
	morning()
	s.step("New York cut", func() {
		s.advance(s.today().At(17, 0, spec.London))
		s.model.Cut(false, s.expiryPrices)
	})
	s.step("fixings", s.publishFixings)
	afternoon()
	s.step("end of day", s.endOfDay)
	night()
}

func (s *simulation) endOfDay() {
	s.moveMarket()
	s.loadExpiryPrices()
	s.advance(s.today().EndOfDay())
	s.followCompression()
	s.model.EndOfDay(s.previousSpot)
	s.previousSpot = maps.Clone(s.spot)
}

func (s *simulation) business() {
	const deedsAtOnce = 8
	deeds := []struct {
		name   string
		weight int
		do     func()
	}{
		{"trade", 9, s.trade},
		{"trade like an earlier one", 10, s.tradeAgain},
		{"repeat", 1, s.repeat},
		{"cancel", 3, s.cancel},
		{"instruct", 4, s.instruct},
		{"transfer", 3, s.transfer},
		{"ask for compression", 1, s.askForCompression},
		{"declare a holiday", 1, s.declareHoliday},
		{"restart", 1, s.restart},
	}
	var hat []int
	for i, deed := range deeds {
		hat = append(hat, slices.Repeat([]int{i}, deed.weight)...)
	}
	for range deedsAtOnce {
		deed := deeds[pick(s, hat)]
		s.step(deed.name, deed.do)
	}
}

func (s *simulation) step(name string, do func()) {
	s.steps++
	s.doing = fmt.Sprint(name, " on ", s.model.Today)
	do()
	s.check()
}

func (s *simulation) today() spec.Date { return spec.Date(s.model.Today) }

func (s *simulation) oneIn(n int) bool { return s.random.IntN(n) == 0 }

func pick[T any](s *simulation, from []T) T { return from[s.random.IntN(len(from))] }
