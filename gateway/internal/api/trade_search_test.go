package api_test

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/lookup"
	"github.com/novate-fx/novate/gateway/internal/sandbox"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var searchedTrades = flag.Int("trades", 20_000, "how many trades BenchmarkSearch looks among")

// longestTail is the most trades that wait for a block of the index.
const longestTail = 8191

// largeHouse is a sandbox with an archive, whose trades are written as rows: to register and settle them would take far longer.
type largeHouse struct {
	*testing.B
	*house.House
	dir housedir.Dir
	web *httptest.Server
	// written is how many trades it has.
	written int
}

func (h *largeHouse) check(err error) {
	if h.Helper(); err != nil {
		h.Fatal(err)
	}
}

func openLargeHouse(b *testing.B, redisURL string) *largeHouse {
	h, now := &largeHouse{B: b, dir: housedir.Dir(b.TempDir())}, spectest.Time("2026-06-15T09:00:00Z")
	files, err := market.SandboxFiles(1, spec.BusinessDate(now))
	h.check(err)
	h.check(h.dir.Create(sandbox.Plan(files)))
	standing, err := h.dir.Standing()
	h.check(err)
	standing.Settings.Redis.URL, standing.Settings.Archive.KeepDays.Days = redisURL, 1
	h.check(standing.Settings.Archive.URL.UnmarshalText([]byte("file://archive")))
	h.House, err = house.Open(b.Context(), house.Options{Dir: h.dir, Standing: standing, Clock: now, Log: zerolog.Nop()})
	h.check(err)
	b.Cleanup(func() { h.check(h.Close(context.Background())) })
	h.check(h.Lead(b.Context()))
	var indexer sync.WaitGroup
	indexer.Go(func() { lookup.Run(b.Context(), h.Registrar, &h.RecentTrades, zerolog.Nop()) })
	b.Cleanup(indexer.Wait)
	h.web = httptest.NewServer(api.New(h.House))
	b.Cleanup(h.web.Close)
	return h
}

// idsOf returns each ID of a trade that its buyer's member may search for.
func (h *largeHouse) idsOf(n int) map[string]string {
	contract := string(book.ContractID(uint64(2*n - 1)))
	return map[string]string{
		"clearing ID": "T" + book.Serial(uint64(n)), "contract ID": contract, "contract UTI": h.View().Rules().House.LEI + contract,
		"trade ID": fmt.Sprintf("%08x-0000-4000-8000-%012d", uint32(n*2654435761), n), "prior UTI": fmt.Sprintf("5493001KJTIIGC8Y1R12%032d", n),
		"package ID": fmt.Sprint("PACKAGE-", (n-1)/4), "reference": fmt.Sprint("OURS-", n),
	}
}

// write adds trades of AAA's with BBB, whose contracts stay open or have ended.
func (h *largeHouse) write(count int, status spec.Status) {
	const atOnce = 256
	terms := spec.Terms{
		Product: spec.NDF, TradeDate: spectest.Date("2026-06-15"), Pair: spec.MarketPair(spec.USD, "INR"), SettlementCurrency: spec.USD,
		Leg: spec.Leg{BaseAmount: spec.MoneyOf(spec.USD, 100).Amount, QuoteAmount: spec.MoneyOf("INR", 9600).Amount, SettlementDate: spectest.Date("2026-07-17")},
	}
	terms.ValuationDate = terms.SettlementDate - 2
	for last := h.written + count; h.written < last; h.written = min(h.written+atOnce, last) {
		h.check(h.Do(h.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
			for n := h.written + 1; n <= min(h.written+atOnce, last); n++ {
				writeTrade(tx, h.idsOf(n), terms, status)
			}
			return nil
		}}))
	}
}

func writeTrade(tx *book.Tx, ids map[string]string, terms spec.Terms, status spec.Status) {
	trade := &spec.Trade{ID: spec.ClearingID(ids["clearing ID"]), Source: "MATCHER", SubmissionDate: tx.Today(), Status: status, RegisteredAt: tx.Now}
	trade.Submission = spec.Submission{TradeID: ids["trade ID"], PriorUTI: ids["prior UTI"], Package: &spec.Package{ID: ids["package ID"], Size: 4}, Deal: spec.Deal{
		Terms: terms, Buyer: spec.Named{IDs: []string{"AAAAGB2LXXX"}, Reference: ids["reference"]}, Seller: spec.Named{IDs: []string{"BBBBUS33XXX"}, Reference: "NOT-" + ids["reference"]},
	}}
	trade.Timeline = []spec.Step{{At: tx.Now, Status: status, Record: tx.Number()}}
	for i, member := range []spec.PartyCode{"AAA", "BBB"} {
		side, booking := spec.Sides()[i], spec.Booking{Account: spec.HouseAccountOf(member)}
		contract := tx.OpenContract(spec.Contract{Trade: trade.ID, Provenance: trade.Provenance(side), Booking: booking, Side: side, Terms: terms})
		if status != spec.Novated {
			tx.EndContract(*contract, status)
		}
		*trade.Clearing(side) = spec.Clearing{Party: member, Booking: booking, Consent: spec.ConsentAutomatic, Contract: contract.ID, UTI: contract.UTI}
		book.PartyTrades.Put(tx, string(member)+"/"+string(trade.ID), trade.ID)
	}
	book.TradeIDs.Put(tx, book.TradeKey(trade.Source, trade.TradeID), trade.ID)
	book.Trades.Put(tx, string(trade.ID), trade)
}

// index returns how many trades are left out once the house's indexer has done all that it can.
func (h *largeHouse) index() (tail int) {
	ctx := h.Context()
	for tail = h.written; tail > longestTail; time.Sleep(100 * time.Millisecond) {
		rows, err := h.AtHand().Get(ctx, store.Key{Table: "lookup_progress", ID: "trade"})
		h.check(err)
		var done struct{ Last int }
		if rows[0] != nil {
			h.check(json.Unmarshal(rows[0], &done))
		}
		tail = h.written - done.Last
	}
	return tail
}

// search returns how long the first page took, which must have the trade.
func (h *largeHouse) search(b *testing.B, secret string, n int, kind string) time.Duration {
	ids := h.idsOf(n)
	request, err := http.NewRequestWithContext(b.Context(), http.MethodGet, h.web.URL+"/v1/trades?search="+url.QueryEscape(ids[kind]), nil)
	h.check(err)
	request.Header.Set("Authorization", "Bearer "+secret)
	began := time.Now()
	response, err := h.web.Client().Do(request)
	h.check(err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	took := time.Since(began)
	if err != nil || !strings.Contains(string(page), `"trades":[{`) || !strings.Contains(string(page), `"prior_uti":"`+ids["prior UTI"]) {
		b.Fatalf("the %s of trade %d gave %.500s: %v", kind, n, page, err)
	}
	return took
}

// BenchmarkSearch asks over HTTP for trades taken at random, as a member and as an operator in turn.
// Four fifths are in the archive and the rest are open, and as many as can be wait for the index.
func BenchmarkSearch(b *testing.B) {
	for _, name := range []string{"embedded", "redis"} {
		b.Run(name, func(b *testing.B) {
			var redisURL string
			if name == "redis" {
				redisURL = redistest.Start(b).URL()
			}
			h, archived := openLargeHouse(b, redisURL), *searchedTrades/5*4
			h.write(archived, spec.Cancelled)
			h.index()
			h.check(h.MoveClock(b.Context(), "OPS", h.Now().AddDate(0, 0, 3)))
			h.check(h.Keeper.SealNow(b.Context()))
			if rows, err := h.AtHand().Scan(b.Context(), store.Range{Table: "trade", Limit: 1}); err != nil || len(rows) > 0 {
				b.Fatalf("not every old trade has left the store: %v", err)
			}
			h.write(*searchedTrades-archived, spec.Novated)
			h.write(longestTail-h.index(), spec.Novated)
			for _, kind := range []string{"clearing ID", "trade ID", "contract ID", "contract UTI", "prior UTI", "package ID", "reference"} {
				b.Run("archived/"+kind, func(b *testing.B) { h.measure(b, kind, 1, archived) })
				b.Run("open/"+kind, func(b *testing.B) { h.measure(b, kind, archived+1, h.written) })
			}
		})
	}
}

func (h *largeHouse) measure(b *testing.B, kind string, first, last int) {
	var secrets []string
	for _, party := range []spec.PartyCode{"AAA", "OPS"} {
		secret, err := h.dir.Secret(party)
		h.check(err)
		secrets = append(secrets, secret)
	}
	var worst time.Duration
	used := processorTime()
	for turn := 0; b.Loop(); turn++ {
		worst = max(worst, h.search(b, secrets[turn%2], first+rand.IntN(last-first+1), kind))
	}
	b.ReportMetric(worst.Seconds()*1000, "worst-ms")
	b.ReportMetric((processorTime()-used).Seconds()*1000/float64(b.N), "cpu-ms/op")
}

// processorTime is the whole process's so far, which leaves out Redis. Unlike the clock, it means the same on a busy machine.
func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for a wrong argument.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
