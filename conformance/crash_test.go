package conformance_test

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
)

// crashPace is the pause between one source's trades.
const crashPace = 4 * time.Millisecond

func TestKillsUnderLoadLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	kills := must(strconv.Atoi(cmp.Or(os.Getenv("NOVATE_KILLS"), "4")))(t)
	seed := must(strconv.ParseUint(cmp.Or(os.Getenv("NOVATE_SEED"), "1"), 10, 64))(t)
	for i, kind := range []rigtest.Store{rigtest.Embedded, rigtest.Redis} {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			t.Logf("NOVATE_SEED=%d NOVATE_KILLS=%d", seed, kills)
			run := startCrashRun(t, kind, rand.New(rand.NewPCG(seed, uint64(i))))
			for run.kills < kills {
				if run.kills%3 == 1 {
					run.killInEndOfDay()
				} else {
					run.killInTrading()
				}
			}
			// An end of day can outrun its kill, and a run in which each did so has not tested one.
			for run.daysCutShort == 0 {
				if len(run.days) > kills+20 {
					t.Fatal("no kill fell inside an end of day")
				}
				run.killInEndOfDay()
			}
			run.audit()
		})
	}
}

// crashRun is a house that is killed again and again while its parties carry on.
type crashRun struct {
	t                *testing.T
	house            *rig.House
	random           *rand.Rand
	sources, members []*crashParty
	matcher          *crashMatcher

	kills, startsCutShort, daysCutShort int
	// days are those whose end the clock has reached.
	days []spec.Date
	// Kills are spread over these spans, which follow what the machine is seen to take.
	startTakes, endOfDayTakes time.Duration
}

func startCrashRun(t *testing.T, kind rigtest.Store, random *rand.Rand) *crashRun {
	house := crashSandbox(t, "")
	if kind == rigtest.Redis {
		house.Redis = redistest.Start(t).URL()
	}
	house.Flags = []string{"--fix", "127.0.0.1:" + must(rig.ReservePort(t.Context()))(t)}
	check(t, house.Start(rigtest.Context(t)))
	r := &crashRun{t: t, house: house, random: random, matcher: newCrashMatcher(t, house), endOfDayTakes: 10 * time.Millisecond}
	for _, source := range []rig.Source{rig.Venue, rig.Affirm} {
		r.sources = append(r.sources, startCrashParty(t, house, source.Party, source.Protocol))
	}
	for _, code := range []spec.PartyCode{"AAA", "BBB"} {
		r.members = append(r.members, startCrashParty(t, house, code, spec.FIX50))
	}
	r.awaitLogons()
	return r
}

// crashSandbox writes a house with a short lease, since each restart on Redis waits for the last to run out.
func crashSandbox(t *testing.T, redisURL string) *rig.House {
	options := rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning, Redis: redisURL}
	house := must(rig.Init(rigtest.Context(t), options))(t)
	path := filepath.Join(house.Home(), "novate.toml")
	settings := regexp.MustCompile(`(?m)^lease = .*$`).ReplaceAll(must(os.ReadFile(path))(t), []byte(`lease = "500ms"`))
	check(t, os.WriteFile(path, settings, 0o600))
	t.Cleanup(func() {
		if house.Kill(); t.Failed() {
			log := house.Log()
			t.Logf("the end of the house's log:\n%s", log[max(0, len(log)-6000):])
		}
	})
	return house
}

func (r *crashRun) parties() []*crashParty { return slices.Concat(r.sources, r.members) }

// await keeps listening to every party until the condition holds.
func (r *crashRun) await(what string, holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(crashPace) {
		for _, party := range r.parties() {
			party.listen()
		}
		if holds() {
			return
		}
		if time.Now().After(deadline) {
			for _, party := range r.parties() {
				r.t.Logf("%s: %d logons, %d unanswered, %d novated, and last:\n%s", party.code, party.logons, party.unanswered(), len(party.novated), party.History())
			}
			r.t.Fatalf("after %d kills, gave up waiting for %s", r.kills, what)
		}
	}
}

func (r *crashRun) awaitLogons() {
	r.await("every logon", func() bool {
		return !slices.ContainsFunc(r.parties(), func(p *crashParty) bool { return p.logons == 0 })
	})
}

func (r *crashRun) awaitAnswers() {
	r.await("every answer", func() bool {
		return !slices.ContainsFunc(r.sources, func(p *crashParty) bool { return p.unanswered() > 0 })
	})
}

func (r *crashRun) within(span time.Duration) time.Duration {
	return time.Duration(r.random.Float64() * float64(span))
}

// killWhen keeps trades flowing from every source, and kills the house when the moment returns.
func (r *crashRun) killWhen(moment func(context.Context)) {
	ctx, killed := context.WithCancel(rigtest.Context(r.t))
	var working sync.WaitGroup
	defer working.Wait()
	defer killed()
	check(r.t, r.matcher.presentNext(ctx))
	working.Go(func() {
		for r.matcher.presentNext(ctx) == nil {
			time.Sleep(time.Millisecond)
		}
	})
	working.Go(func() {
		defer killed()
		moment(ctx)
		select {
		case <-r.house.Exited():
			r.t.Error("the house ended by itself")
		default:
		}
		r.house.Kill()
	})
	const window = 32
	r.await("the kill", func() bool {
		for _, source := range r.sources {
			if source.unanswered() < window {
				source.presentNext()
			}
		}
		return ctx.Err() != nil
	})
	r.kills++
}

// killInTrading strikes some way into the load, which may be before the sessions have caught up on the last crash.
func (r *crashRun) killInTrading() {
	after := r.within(150 * time.Millisecond)
	r.killWhen(func(context.Context) { time.Sleep(after) })
	r.restart()
}

func (r *crashRun) killInEndOfDay() {
	day := spec.DateOf(rig.Morning).AddHouseDays(len(r.days))
	r.days = append(r.days, day)
	// The way may lead through a weekend, when a trade still in flight would be refused.
	r.awaitAnswers()
	check(r.t, r.house.MoveClock(rigtest.Context(r.t), day.EndOfDay().Add(-time.Minute)))

	lead, after := r.within(50*time.Millisecond), r.within(r.endOfDayTakes)
	moved := make(chan error, 1)
	r.killWhen(func(ctx context.Context) {
		time.Sleep(lead)
		go func() { moved <- r.house.MoveClock(ctx, day.EndOfDay().Add(time.Minute)) }()
		r.awaitBusinessTime(ctx, day.EndOfDay())
		time.Sleep(after)
	})
	if <-moved != nil {
		r.daysCutShort++
		r.endOfDayTakes += r.endOfDayTakes / 4
	} else {
		r.endOfDayTakes /= 2
	}
	r.restart()
}

func (r *crashRun) awaitBusinessTime(ctx context.Context, at time.Time) {
	for ; ; time.Sleep(time.Millisecond) {
		clock, err := rig.Get[struct{ Now time.Time }](ctx, r.house, rig.Operator, "/v1/clock")
		if err != nil {
			r.t.Error(err)
		}
		if err != nil || !clock.Now.Before(at) {
			return
		}
	}
}

// restart sometimes kills the house again while it recovers.
func (r *crashRun) restart() {
	check(r.t, r.matcher.refusal)
	if after := r.within(r.startTakes); r.kills%4 == 0 {
		check(r.t, r.house.Launch())
		time.Sleep(after)
		r.house.Kill()
		r.startsCutShort++
	}
	for _, party := range r.parties() {
		party.listen()
		party.logons = 0
	}
	began := time.Now()
	check(r.t, r.house.Start(rigtest.Context(r.t)))
	r.startTakes = time.Since(began)
	r.awaitLogons()
}

func (r *crashRun) audit() {
	t := r.t
	check(t, r.matcher.presentNext(rigtest.Context(t)))
	r.awaitAnswers()
	acknowledged := maps.Clone(r.matcher.answered)
	for _, source := range r.sources {
		maps.Copy(acknowledged, source.answeredTradeIDs)
	}
	r.await("every status", func() bool {
		return !slices.ContainsFunc(r.members, func(p *crashParty) bool { return len(p.novated) < len(acknowledged) })
	})
	for _, member := range r.members {
		same(t, "statuses of "+string(member.code), len(member.novated), len(acknowledged))
		for id, trade := range acknowledged {
			if member.novated[trade] == "" {
				t.Fatalf("%s never heard of %s, which is %s", member.code, id, trade)
			}
		}
	}
	r.auditDays()
	crashAuditBook(t, r.house, acknowledged)
	var repeats int
	for _, party := range r.parties() {
		repeats += party.repeats
	}
	t.Logf("%d kills under load and %d more while starting; %d of %d ends of day cut short; %d trades, %d of them in FpML; %d flagged repeats",
		r.kills, r.startsCutShort, r.daysCutShort, len(r.days), len(acknowledged), len(r.matcher.answered), repeats)
}

// auditDays checks that each day has one end-of-day run, and that the ledger paid just what that run says.
func (r *crashRun) auditDays() {
	t, ctx := r.t, rigtest.Context(r.t)
	check(t, r.house.MoveClock(ctx, r.days[len(r.days)-1].EndOfDay().Add(time.Minute)))
	type posting struct{ Kind, Amount string }
	for _, day := range r.days {
		runs := must(rig.Get[struct {
			Runs []struct{ Payments []struct{ Variation string } }
		}](ctx, r.house, "AAA", fmt.Sprint("/v1/runs?end_of_day=true&date=", day)))(t).Runs
		if len(runs) != 1 {
			t.Fatalf("%s has %d end-of-day runs", day, len(runs))
		}
		var due, paid []posting
		for _, payment := range runs[0].Payments {
			if payment.Variation != "0" {
				due = append(due, posting{"variation margin", payment.Variation})
			}
		}
		path := fmt.Sprintf("/v1/ledger?account=H&purse=cash&from=%s&to=%s", day, day)
		for _, entry := range must(rig.Get[struct{ Entries []posting }](ctx, r.house, "AAA", path))(t).Entries {
			if entry.Kind == "variation margin" {
				paid = append(paid, entry)
			}
		}
		if !slices.Equal(paid, due) || day == r.days[0] && len(paid) != 1 {
			t.Errorf("on %s AAA's ledger has %v, and the run says %v", day, paid, due)
		}
	}
}

// crashAuditBook checks that the house holds just these trades, by trade ID. It then stops the house and verifies its store.
func crashAuditBook(t *testing.T, house *rig.House, acknowledged map[string]spec.ClearingID) {
	t.Helper()
	type page struct {
		Trades []struct {
			rig.Trade
			TradeID string `json:"trade_id"`
		}
		Next string
	}
	missing := maps.Clone(acknowledged)
	for before := ""; ; {
		listed := must(rig.Get[page](rigtest.Context(t), house, rig.Operator, "/v1/trades?limit=1000"+before))(t)
		for _, trade := range listed.Trades {
			if missing[trade.TradeID] != trade.ClearingID || trade.Status != spec.Novated || len(trade.Contracts) != 2 {
				t.Fatalf("the house holds %+v, which was acknowledged as %q", trade, acknowledged[trade.TradeID])
			}
			delete(missing, trade.TradeID)
		}
		if before = "&before=" + listed.Next; listed.Next == "" {
			break
		}
	}
	if len(missing) > 0 {
		t.Fatalf("acknowledged trades are lost: %v", missing)
	}
	same(t, "AAA's contracts", openContracts(t, house, "AAA"), len(acknowledged))
	same(t, "BBB's contracts", openContracts(t, house, "BBB"), len(acknowledged))
	check(t, house.Stop(rigtest.Context(t)))
	contains(t, novate(t, 0, verifying(house)...), "Sound up to record")
}
