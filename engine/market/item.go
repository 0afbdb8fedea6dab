package market

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// The kinds of price that only the house loads.
const (
	swapRate      spec.QuoteKind = "ois"
	overnightRate spec.QuoteKind = "overnight"
	creditSpread  spec.QuoteKind = "credit_spread"
)

var volatilityKinds = []spec.QuoteKind{spec.ATMQuote, spec.RiskReversal25, spec.Butterfly25, spec.RiskReversal10, spec.Butterfly10}

// item names one price. A rate or spread is of one currency, which is its pair's Base.
type item struct {
	pair  spec.Pair
	kind  spec.QuoteKind
	tenor Tenor
}

func spotOf(currency spec.Currency) item {
	return item{pair: againstUSD(currency), kind: spec.SpotQuote}
}

func rateOf(currency spec.Currency, kind spec.QuoteKind, tenor Tenor) item {
	return item{spec.Pair{Base: currency}, kind, tenor}
}

func (i item) isRate() bool { return i.pair.Quote == "" }

func (i item) isVolatility() bool { return slices.Contains(volatilityKinds, i.kind) }

func (i item) subject() string {
	if i.isRate() {
		return string(i.pair.Base)
	}
	return i.pair.String()
}

// String is the item's key in the journal, such as "USD/INR points 1M".
func (i item) String() string {
	return strings.TrimSpace(i.subject() + " " + string(i.kind) + " " + string(i.tenor))
}

func itemAt(key string) item {
	subject, rest, _ := strings.Cut(key, " ")
	kind, tenor, _ := strings.Cut(rest, " ")
	base, quote, _ := strings.Cut(subject, "/")
	return item{spec.Pair{Base: spec.Currency(base), Quote: spec.Currency(quote)}, spec.QuoteKind(kind), Tenor(tenor)}
}

// family is the name under which warnings gather an item with its like.
func (i item) family() string {
	if i.isVolatility() {
		return i.subject() + " volatilities"
	}
	return i.subject() + " " + string(i.kind)
}

// tenors returns those at which the item's kind is quoted, or why the house takes no such price.
func (i item) tenors(catalogue spec.Catalogue) ([]Tenor, error) {
	listing, listed := catalogue.Listing(i.pair)
	switch {
	case i.kind == swapRate:
		return termTenors, nil
	case i.isRate():
		return nil, nil
	case i.isVolatility() && slices.Contains(optionPairs(catalogue), i.pair):
		return volatilityTenors, nil
	case i.isVolatility():
		return nil, fmt.Errorf("the house clears no options on %s; it takes volatilities for %v", i.pair, optionPairs(catalogue))
	case i.kind != spec.SpotQuote && i.kind != spec.PointsQuote:
		return nil, fmt.Errorf("the kind must be spot, points or one of %v", volatilityKinds)
	case !i.pair.Has(spec.USD) || !slices.Contains(currencies(catalogue), i.pair.Other(spec.USD)):
		return nil, fmt.Errorf("spot and points are taken against USD, for %v; crosses are worked out from them", currencies(catalogue))
	case i.kind == spec.SpotQuote:
		return nil, nil
	case listed && listing.Emerging:
		return nonDeliverableTenors, nil
	default:
		return deliverableTenors, nil
	}
}

// currencies returns every currency that the house clears, but USD.
func currencies(catalogue spec.Catalogue) []spec.Currency {
	all := map[spec.Currency]bool{}
	for _, listing := range catalogue.Listings {
		all[listing.Currency] = true
	}
	for _, pair := range catalogue.Pairs {
		all[pair.Base], all[pair.Quote] = true, true
	}
	delete(all, spec.USD)
	return sortedKeys(all)
}

func optionPairs(catalogue spec.Catalogue) []spec.Pair {
	pairs := slices.Clone(catalogue.Pairs)
	for _, listing := range catalogue.Listings {
		if pair := againstUSD(listing.Currency); listing.NDOYears > 0 && !slices.Contains(pairs, pair) {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// upright turns a spot rate into the market's quotation. Points and risk
// reversals that are quoted the other way up are other numbers.
func (i item) upright(value float64) (item, float64, error) {
	usual := spec.MarketPair(i.pair.Base, i.pair.Quote)
	switch {
	case i.isRate() || i.pair == usual:
	case i.kind != spec.SpotQuote:
		return i, 0, fmt.Errorf("only spot may be quoted either way up; quote this as %s", usual)
	case value > 0:
		i.pair, value = usual, 1/value
	default:
		i.pair = usual
	}
	return i, value, nil
}

// check refuses a value that no market could have.
func (i item) check(value float64) error {
	lowest, highest := -0.5, 0.5
	switch i.kind {
	case spec.SpotQuote:
		if !isRate(value) {
			return fmt.Errorf("%g is not a positive exchange rate", value)
		}
		return nil
	case spec.PointsQuote:
		return nil
	case spec.ATMQuote:
		lowest, highest = 0.005, 3
	case swapRate, overnightRate:
		lowest = -0.1
	case creditSpread:
		lowest, highest = 0, 1
	default:
	}
	if value < lowest || value > highest {
		return fmt.Errorf("%g is %.6g%%; it must be from %g%% to %g%%", value, 100*value, 100*lowest, 100*highest)
	}
	return nil
}

// checkPoints refuses points that are in the wrong units for the pair's spot rate, if that is known.
func (i item) checkPoints(spot, value float64) error {
	if i.kind == spec.PointsQuote && spot != 0 && (value <= -spot || math.Abs(math.Log1p(value/spot)) > steepestZero*i.tenor.span()) {
		return fmt.Errorf("%g implies interest beyond %g%% a year; give points in the units of the spot rate, not in pips", value, 100*steepestZero)
	}
	return nil
}

// gap puts the move between two values on one scale: spot as a log return,
// points as interest for up to a year, and volatilities as they are.
func (i item) gap(from, to, spot float64) float64 {
	switch i.kind {
	case spec.SpotQuote:
		return math.Log(to / from)
	case spec.PointsQuote:
		return (to - from) / spot / min(i.tenor.span(), 1)
	default:
		return to - from
	}
}

// span is a tenor's rough length in years. It is at least a week, since one day may run over a holiday weekend.
func (t Tenor) span() float64 {
	start := spec.Date(1)
	return max(yearsBetween(start, t.from(start)), 7/daysInYear)
}

// prices is a market laid flat.
type prices map[item]float64

func inOrder[V any](byItem map[item]V) []item {
	// Spot comes first, since points are judged against it.
	rank := func(i item) int { return slices.Index(forwardTenors, i.tenor) }
	return slices.SortedFunc(maps.Keys(byItem), func(a, b item) int {
		if a.pair != b.pair {
			return cmp.Or(cmp.Compare(a.pair.Base, b.pair.Base), cmp.Compare(a.pair.Quote, b.pair.Quote))
		}
		return cmp.Or(rank(a)-rank(b), cmp.Compare(a.kind, b.kind))
	})
}

func (s *Snapshot) prices() prices {
	p := prices{}
	if s == nil {
		return p
	}
	for tenor, rate := range s.OIS {
		p[rateOf(spec.USD, swapRate, tenor)] = rate
	}
	for currency, rate := range s.Overnight {
		p[rateOf(currency, overnightRate, "")] = rate
	}
	for currency, spread := range s.CreditSpreads {
		p[rateOf(currency, creditSpread, "")] = spread
	}
	for currency, forwards := range s.Currencies {
		if forwards.Spot != 0 {
			p[spotOf(currency)] = forwards.Spot
		}
		for tenor, points := range forwards.Points {
			p[item{againstUSD(currency), spec.PointsQuote, tenor}] = points
		}
	}
	for pair, tenors := range s.Volatilities {
		for tenor, quotes := range tenors {
			for _, kind := range volatilityKinds {
				p[item{pair, kind, tenor}] = *quotes.of(kind)
			}
		}
	}
	return p
}

func (q *VolQuotes) of(kind spec.QuoteKind) *float64 {
	return [...]*float64{&q.ATM, &q.RiskReversal25, &q.Butterfly25, &q.RiskReversal10, &q.Butterfly10}[slices.Index(volatilityKinds, kind)]
}

func newSnapshot() *Snapshot {
	return &Snapshot{
		OIS: map[Tenor]float64{}, Currencies: map[spec.Currency]Forwards{}, Volatilities: map[spec.Pair]map[Tenor]VolQuotes{},
		Overnight: map[spec.Currency]float64{}, CreditSpreads: map[spec.Currency]float64{},
	}
}

func (p prices) snapshot() *Snapshot {
	s := newSnapshot()
	for i, value := range p {
		switch i.kind {
		case swapRate:
			s.OIS[i.tenor] = value
		case overnightRate:
			s.Overnight[i.pair.Base] = value
		case creditSpread:
			s.CreditSpreads[i.pair.Base] = value
		case spec.SpotQuote, spec.PointsQuote:
			currency := i.pair.Other(spec.USD)
			forwards := Forwards{p[spotOf(currency)], s.Currencies[currency].Points}
			if i.kind == spec.PointsQuote {
				forwards.Points = with(forwards.Points, i.tenor, value)
			}
			s.Currencies[currency] = forwards
		default:
			quotes := s.Volatilities[i.pair][i.tenor]
			*quotes.of(i.kind) = value
			s.Volatilities[i.pair] = with(s.Volatilities[i.pair], i.tenor, quotes)
		}
	}
	return s
}

// with puts a value in a map that may not have been made yet.
func with[K comparable, V any](m map[K]V, key K, value V) map[K]V {
	if m == nil {
		m = map[K]V{}
	}
	m[key] = value
	return m
}
