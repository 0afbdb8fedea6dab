package margin

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// TestMain makes property tests repeatable and quick, unless flags say otherwise.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "25", "rapid.steps": "20", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

var accounts = []spec.AccountID{aaa, bbb, client, omnibus}

func drawTerms(t *rapid.T) spec.Terms {
	product := rapid.SampledFrom([]spec.Product{spec.NDF, spec.NDO, spec.Forward, spec.Swap, spec.Option}).Draw(t, "product")
	spots := map[string]float64{"EUR/USD": 1.139, "USD/INR": 95.8}
	if product.IsDeliverable() {
		spots = map[string]float64{"EUR/USD": 1.139, "USD/JPY": 158.2, "EUR/JPY": 180}
	}
	pair := rapid.SampledFrom(slices.Sorted(maps.Keys(spots))).Draw(t, "pair")
	base := float64(rapid.Int64Range(1e5, 1e11).Draw(t, "cents")) / 100
	rate := spots[pair] * rapid.SampledFrom([]float64{0.95, 1, 1.03}).Draw(t, "moneyness")
	terms := outright(product, pair, base, rate, rapid.SampledFrom([]int{3, 30, 400}).Draw(t, "days"))
	if product == spec.Swap {
		terms.Far = new(outright(product, pair, base, rate*1.01, 500).Leg)
	}
	if product.IsOption() {
		return option(terms, rapid.SampledFrom([]spec.Right{spec.Call, spec.Put}).Draw(t, "right"), int64(base/50))
	}
	return terms
}

func drawTrade(t *rapid.T) (contracts []*spec.Contract) {
	terms := drawTerms(t)
	for _, side := range spec.Sides() {
		c := contract(rapid.SampledFrom(accounts).Draw(t, "account"), side, terms)
		c.SubAccount = rapid.SampledFrom([]string{"", "ONE"}).Draw(t, "sub-account")
		contracts = append(contracts, c)
	}
	return contracts
}

// naive values every contract on a market rebuilt for each scenario, and sorts the losses.
type naive struct {
	settings  Settings
	basis     *market.Market
	scenarios []*market.Market
}

func newNaive(h *house) naive {
	snapshot := market.Basis.Value(h.state)
	n := naive{settings: SettingsOf(h.state)}
	n.basis, _ = market.Build(snapshot)
	history := market.HistoryTo(h.state, snapshot.AsOf)
	moves := map[spec.Currency]pricing.Moves{}
	for _, currency := range []spec.Currency{spec.EUR, spec.JPY, "INR"} {
		moves[currency], _ = spotMoves(history, currency, n.settings)
	}
	for i := range n.settings.Scenarios {
		moved := *snapshot
		moved.Currencies = map[spec.Currency]market.Forwards{}
		for currency := range moves {
			factor := math.Exp(-moves[currency].Logs[i])
			if currency == spec.EUR {
				factor = 1 / factor
			}
			forwards := market.Forwards{Spot: snapshot.Currencies[currency].Spot * factor, Points: map[market.Tenor]float64{}}
			for tenor, points := range snapshot.Currencies[currency].Points {
				forwards.Points[tenor] = points * factor
			}
			moved.Currencies[currency] = forwards
		}
		scenario, err := market.Build(&moved)
		h.must(err)
		n.scenarios = append(n.scenarios, scenario)
	}
	return n
}

// valueIn keeps each strike's volatility as it is on the basis, since a spot scenario does.
func (n naive) valueIn(scenario *market.Market, c *spec.Contract) (usd float64) {
	for _, p := range pricing.AppendPositions(nil, c) {
		unit, _ := p.Value(scenario)
		if p.IsOption() {
			now, _ := p.Option(n.basis)
			then, _ := p.Option(scenario)
			then.Volatility = now.Volatility
			unit = then.Value()
		}
		usd += pricing.Float(p.Amount) * unit
	}
	return usd
}

func (n naive) figures(s *book.State, id spec.AccountID) (margin, loss float64, count int) {
	profits := map[string][]float64{}
	for _, c := range book.Contracts.All(s) {
		if c.Account != id {
			continue
		}
		key := fmt.Sprint(c.Terms.Product.IsDeliverable())
		if id == omnibus {
			key += c.SubAccount
		}
		if profits[key] == nil {
			profits[key] = make([]float64, len(n.scenarios))
		}
		now, _ := pricing.Value(n.basis, c)
		for i, scenario := range n.scenarios {
			profits[key][i] += n.valueIn(scenario, c) - now.USD
		}
		loss -= now.USD
		count++
	}
	for _, portfolio := range profits {
		slices.Sort(portfolio)
		var mean float64
		for _, profit := range portfolio[:n.settings.Tail] {
			mean -= profit / float64(n.settings.Tail)
		}
		margin += max(0, mean)
	}
	if id.Name != spec.HouseAccount {
		margin *= math.Sqrt(7.0 / 5)
	}
	return margin, max(0, loss), count
}

// simulation drives a house, and holds each check to what booking then does.
type simulation struct {
	*house
	naive naive
}

func (s *simulation) book(trial novation.Trial) {
	impacts, payments := s.try(trial), s.payments(trial)
	check := func(when string, standing func(novation.Impact) novation.Standing, payable func(novation.Payment) string) {
		for _, impact := range impacts {
			if got, want := text(standing(impact)), text(s.risk.Standing(s.state, impact.Account)); got != want {
				s.t.Fatalf("%s %s: the check said %s, and the book says %s", impact.Account, when, got, want)
			}
		}
		for _, p := range payments {
			if want := dollars(cmp.Or(s.risk.payers[p.Member], &payer{}).payable[payDay{p.Currency, p.Date}]); payable(p) != want.String() {
				s.t.Fatalf("%s: the check said %+v, and the book says %s", when, p, want)
			}
		}
	}
	check("before", func(i novation.Impact) novation.Standing { return i.Before }, func(p novation.Payment) string { return p.Before.String() })
	s.open(trial.Open...)
	s.end(trial.End...)
	check("after", func(i novation.Impact) novation.Standing { return i.After }, func(p novation.Payment) string { return p.After.String() })
}

func (s *simulation) cancel(t *rapid.T) {
	open := slices.Sorted(maps.Keys(maps.Collect(book.Contracts.All(s.state))))
	if len(open) == 0 {
		t.Skip("nothing is open")
	}
	c, _ := book.Contracts.Get(s.state, rapid.SampledFrom(open).Draw(t, "contract"))
	s.book(novation.Trial{End: []*spec.Contract{c}})
}

func (s *simulation) nextDay(*rapid.T) {
	s.do(func(tx *book.Tx) {
		next := market.NextSandbox(market.Basis.Value(tx.State))
		market.Basis.Set(tx, next)
		market.History.Put(tx, next.AsOf.String(), next.Close())
	})
	s.naive = newNaive(s.house)
}

func (s *simulation) compare(t *rapid.T) {
	restored := s.restored()
	for _, id := range accounts {
		got := s.risk.Standing(s.state, id)
		margin, loss, count := s.naive.figures(s.state, id)
		if !(math.Abs(got.InitialMargin.InexactFloat64()-margin) < 0.02 && math.Abs(got.UnpaidLoss.InexactFloat64()-loss) < 0.02) || s.risk.OpenContracts(id) != count {
			t.Fatalf("%s has %s on %d contracts; want %.2f and %.2f on %d", id, text(got), s.risk.OpenContracts(id), margin, loss, count)
		}
		if a, b := s.risk.find(s.state, id).totals, restored.find(s.state, id).totals; a != b {
			t.Fatalf("%s has %+v, but %+v after a restart", id, a, b)
		}
	}
	for member, p := range s.risk.payers {
		if again := restored.payer(member).payable; !maps.Equal(p.payable, again) {
			t.Fatalf("%s pays %v, but %v after a restart", member, p.payable, again)
		}
	}
}

func TestIncrementalFiguresEqualANaiveRecomputation(t *testing.T) {
	// Few scenarios keep the naive model quick.
	data := market.Data{Snapshot: sandbox().Snapshot, History: sandbox().History[2500:]}
	rapid.Check(t, func(t *rapid.T) {
		s := &simulation{house: newHouse(t, data)}
		s.do(func(tx *book.Tx) {
			s.must(SetSettings(tx, Settings{Scenarios: 40, Tail: 3, HoldingDays: 5, ClientHoldingDays: 7, Decay: 0.97}))
		})
		s.naive = newNaive(s.house)
		t.Repeat(map[string]func(*rapid.T){
			"trade":   func(t *rapid.T) { s.book(opens(drawTrade(t)...)) },
			"package": func(t *rapid.T) { s.book(opens(slices.Concat(drawTrade(t), drawTrade(t), drawTrade(t))...)) },
			"cancel":  s.cancel,
			"run":     s.nextDay,
			"":        s.compare,
		})
	})
}
