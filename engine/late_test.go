package engine_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

// unreadableLedger fails, while it is damaged, the read of the latest entries that interest and the stress tests make.
type unreadableLedger struct {
	store.Store
	damaged atomic.Bool
}

func (s *unreadableLedger) Scan(ctx context.Context, r store.Range) ([]store.Row, error) {
	if s.damaged.Load() && r.Table == "entry" && r.To == "" && !r.Reverse {
		return nil, errors.New("a row of entry is damaged")
	}
	return s.Store.Scan(ctx, r)
}

func logOf[Row any](h *enginetest.House, log book.Log[Row]) (rows []Row) {
	for row, err := range log.Scan(h.TB.Context(), h.Archives(), book.Span{}) {
		h.Must(err)
		rows = append(rows, row)
	}
	return rows
}

func sameJSON(t *testing.T, what string, got, want any) {
	t.Helper()
	a, _ := json.Marshal(got)
	b, _ := json.Marshal(want)
	if len(b) < 20 || !bytes.Equal(a, b) {
		t.Errorf("%s are\n%.900s\nwant\n%.900s", what, a, b)
	}
}

func monthlyPayments(h *enginetest.House) (payments []string) {
	for _, e := range logOf(h, book.Entries.Log) {
		if slices.Contains([]string{"interest", "securities charge", "fees", "fund interest"}, e.Kind) {
			payments = append(payments, fmt.Sprintln(e.Date, e.Kind, e.From, e.To, e.Money, e.Reference))
		}
	}
	slices.Sort(payments)
	return payments
}

// busyDay moves the balances and the spreads too, so that no night earns what the next does.
func busyDay(h *enginetest.House, date spec.Date) error {
	h.Change(func(tx *book.Tx) error {
		prices := treasury.SettingsOf(tx.State)
		prices.HouseSpread = prices.HouseSpread.Add(decimal.NewFromInt(1))
		return errors.Join(treasury.SetSettings(tx, prices), roster.Deposit(tx, enginetest.Account("BBB/H"), spec.Dollars(decimal.New(1, 8)), date.String()))
	})
	return tradeThrough(h, date)
}

// twins are two houses that do the same business, though one's steps fail.
type twins struct {
	punctual, late *enginetest.House
	disk           *unreadableLedger
}

func newTwins(t *testing.T, first spec.Date, setUp func(*book.Tx)) twins {
	disk := &unreadableLedger{Store: embedded.Memory()}
	t.Cleanup(func() { _ = disk.Close() })
	both := twins{enginetest.New(t), enginetest.Found(t, disk), disk}
	for _, h := range []*enginetest.House{both.punctual, both.late} {
		h.Change(func(tx *book.Tx) error {
			setUp(tx)
			return run.SetTimetable(tx, run.Timetable{Minutes: []int{9 * 60}})
		})
	}
	both.advanceTo(first)
	return both
}

func (w twins) advanceTo(date spec.Date) {
	w.punctual.AdvanceTo(date.At(10, 0, spec.London))
	w.late.AdvanceTo(date.At(10, 0, spec.London))
}

// failThrough expects every margin run of some busy days to be made, though steps fail.
func (w twins) failThrough(first spec.Date, days int) {
	t := w.late.TB
	t.Helper()
	for day := range days {
		w.punctual.Must(busyDay(w.punctual, first.AddHouseDays(day)))
		if err := busyDay(w.late, first.AddHouseDays(day)); !errors.Is(err, schedule.ErrLeftBehind) {
			t.Fatalf("day %d gives %v", day, err)
		}
	}
	if got, want := len(logOf(w.late, run.Results.Log)), len(logOf(w.punctual, run.Results.Log)); got != want {
		t.Fatalf("%d margin runs were made, of %d", got, want)
	}
}

// expectSameCents compares what has accrued since the last payment too, which has earned on that payment.
func (w twins) expectSameCents(t *testing.T) {
	t.Helper()
	accrued := func(h *enginetest.House) (all []string) {
		for key, a := range treasury.Accruals.All(h.View()) {
			all = append(all, fmt.Sprintln(key, a.Interest(), a.Charge()))
		}
		return all
	}
	sameJSON(t, "the payments", monthlyPayments(w.late), monthlyPayments(w.punctual))
	sameJSON(t, "the accruals", accrued(w.late), accrued(w.punctual))
	sameJSON(t, "the volumes", logOf(w.late, treasury.Volumes.Log), logOf(w.punctual, treasury.Volumes.Log))
	sameJSON(t, "the stress tests", logOf(w.late, fund.Results), logOf(w.punctual, fund.Results))
	w.late.ExpectSound()
}

// endOfJune is two business days before June's interest and fees are paid, and five before the fund's interest is.
var endOfJune = spec.BusinessDate(enginetest.Opening).AddHouseDays(11)

func TestInterestAndStressTestsMadeDaysLateGiveTheSameCents(t *testing.T) {
	t.Parallel()
	// Resizing is paused, since a contribution that is called later is also held for fewer nights.
	w := newTwins(t, endOfJune, fund.Pause)
	w.disk.damaged.Store(true)
	w.failThrough(endOfJune, 2)
	w.late.Restart()
	for _, h := range []*enginetest.House{w.punctual, w.late} {
		h.Change(func(tx *book.Tx) error { return treasury.SetTariff(tx, "BBB", treasury.Flat) })
	}
	w.failThrough(endOfJune.AddHouseDays(2), 5)
	w.disk.damaged.Store(false)
	if early := monthlyPayments(w.late); len(early) > 0 {
		t.Errorf("part of a month was paid: %q", early)
	}
	w.advanceTo(endOfJune.AddHouseDays(8))
	w.expectSameCents(t)
	if july, _ := treasury.Drafts.Get(w.late.View(), "2026-07/BBB"); july.Tariff != treasury.ByTrade {
		t.Errorf("July is on the tariff %q, though it began before that was agreed", july.Tariff)
	}
	if !slices.ContainsFunc(logOf(w.late, fund.Results), func(r fund.Result) bool { return len(r.Outcomes) > 0 }) {
		t.Error("no stress test found a loss to compare")
	}
	for _, name := range []string{"daily-volumes", "monthly-volumes"} {
		report, _ := reports.Named(name)
		want, _ := reportOf(w.punctual, report, endOfJune.AddHouseDays(2))
		got, err := reportOf(w.late, report, endOfJune.AddHouseDays(2))
		w.late.Must(err)
		sameJSON(t, name, string(got), string(want))
	}
	if failed, recovered := operatorsHeard(w.late, "step failed"), operatorsHeard(w.late, "step recovered"); len(failed) != 2 || len(recovered) != 2 {
		t.Errorf("operators heard %q and %q", failed, recovered)
	}
}

func broken(context.Context, schedule.Turn) error { panic("broken") }

func TestOneStepThatPanicsOverAPaydayChangesNoCent(t *testing.T) {
	t.Parallel()
	morning := func(_ *book.State, date spec.Date) time.Time { return date.At(8, 0, spec.London) }
	for _, step := range []struct {
		kind  string
		when  schedule.When
		first spec.Date
	}{
		{fund.StressStep, schedule.AtEndOfDay, endOfJune.AddHouseDays(3)},
		{"default fund payments", morning, endOfJune.AddHouseDays(3)},
		{"interest, fees and conversions", morning, endOfJune.AddHouseDays(1)},
	} {
		t.Run(step.kind, func(t *testing.T) {
			t.Parallel()
			w := newTwins(t, step.first, fund.Pause)
			w.late.Schedule.DailyJob(step.kind, step.when, broken)
			w.failThrough(step.first, 2)
			if _, late := schedule.LateSince(w.late.View(), treasury.AccrualStep); late {
				t.Error("the interest on cash waits, though it lacks nothing yet")
			}
			w.failThrough(step.first.AddHouseDays(2), 2)
			w.late.Restart()
			w.advanceTo(step.first.AddHouseDays(5))
			w.expectSameCents(t)
		})
	}
}

func TestAFundThatIsSizedLateHasTheSameSizeAndFullNotice(t *testing.T) {
	t.Parallel()
	first := spec.BusinessDate(enginetest.Opening)
	w := newTwins(t, first, func(*book.Tx) {})
	w.late.Schedule.DailyJob(fund.StressStep, schedule.AtEndOfDay, broken)
	w.failThrough(first, 3)
	w.late.Restart()
	w.advanceTo(first.AddHouseDays(3))
	got, want := fund.Latest(w.late.View()), fund.Latest(w.punctual.View())
	if want.Cause != fund.Moved {
		t.Fatalf("the trades did not move the fund: %+v", want)
	}
	want.CalledOn = first.AddHouseDays(2 + 3)
	sameJSON(t, "the sizes", got, want)
}

func adviceTo(h *enginetest.House, member spec.PartyCode) (texts []string) {
	notices, err := book.ReadNotices(h.TB.Context(), h.Archives(), member, 1, h.View().LastNotice(member))
	h.Must(err)
	for _, notice := range notices {
		if notice.Event != nil && strings.HasPrefix(notice.Event.Name, "net settlement amount") {
			texts = append(texts, notice.Event.Text)
		}
	}
	return texts
}

func TestAdviceThatIsLateHasItsOwnDaysAmounts(t *testing.T) {
	t.Parallel()
	const days = 9
	first, punctual, late := spec.BusinessDate(enginetest.Opening), enginetest.New(t), enginetest.New(t)
	late.Schedule.DailyJob("eod 6 net settlement amounts", schedule.AtEndOfDay, broken)
	for _, h := range []*enginetest.House{punctual, late} {
		h.Change(func(tx *book.Tx) error { return run.SetTimetable(tx, run.Timetable{Minutes: []int{9 * 60}}) })
		for day := range days {
			if err := tradeThrough(h, first.AddHouseDays(day)); (h == late) != errors.Is(err, schedule.ErrLeftBehind) {
				t.Fatalf("day %d gives %v", day, err)
			}
		}
	}
	late.Restart()
	late.AdvanceTo(late.Now())
	sameJSON(t, "the advices", adviceTo(late, "AAA"), adviceTo(punctual, "AAA"))
}
