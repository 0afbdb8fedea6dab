package settlement

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/slip"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Expiry is one pair's cut on one date. Its options share a reference price.
type Expiry struct {
	Date spec.Date `json:"date"`
	Cut  spec.Cut  `json:"cut"`
	Pair spec.Pair `json:"pair"`
}

// ExpiryOf returns the expiry of a deliverable option.
func ExpiryOf(option *spec.Contract) Expiry {
	return Expiry{option.Terms.ValuationDate, option.Terms.Option.Cut, option.Terms.Pair}
}

// At returns the instant of the cut.
func (e Expiry) At() time.Time { return e.Cut.On(e.Date).UTC() }

func (e Expiry) key() string { return fmt.Sprint(e.Date, " ", e.Cut, " ", e.Pair) }

func (e Expiry) words() string { return fmt.Sprintf("%s at the %s cut of %s", e.Pair, e.Cut, e.Date) }

func parseExpiry(key string) (e Expiry, err error) {
	date, rest, _ := strings.Cut(key, " ")
	cut, pair, _ := strings.Cut(rest, " ")
	if e.Date, err = spec.ParseDate(date); err == nil {
		e.Cut = spec.Cut(cut)
		e.Pair, err = spec.ParsePair(pair)
	}
	return e, err
}

// ReferencePrice decides the options of an expiry that have no instruction.
type ReferencePrice struct {
	Expiry
	// Price is in the market's quotation.
	Price decimal.Decimal `json:"price"`
	// By is the operator who loaded it, or empty where the house's spot stood in.
	By spec.PartyCode `json:"by,omitempty"`
	// Used is set once options expire on it. It cannot change after that.
	Used bool `json:"used"`
	// Confirmed is set if the operator vouched for it, which lets through a price that looks like a slip or is unusual.
	Confirmed bool `json:"confirmed,omitempty"`
}

// ReferencePrices holds every price, under a key that starts with its date.
var ReferencePrices = book.NewArchive[*ReferencePrice]("expiry_price")

// LoadPrice records or corrects a reference price. Options that wait for it
// expire as soon as the scheduler next looks.
func LoadPrice(tx *book.Tx, price ReferencePrice) error {
	if reason := price.check(tx); reason != nil {
		return reason
	}
	if standing, found := ReferencePrices.Get(tx, price.key()); found && standing.Used {
		if standing.Price.Equal(price.Price) {
			return nil
		}
		return spec.Conflict.Because("the options in %s have expired on the price %s, which can no longer change; if it was wrong, compensate for it", price.words(), standing.Price)
	}
	if reason := price.judge(tx); reason != nil {
		return reason
	}
	ReferencePrices.Put(tx, price.key(), &price)
	if !tx.Now.Before(price.At()) {
		tx.SetTimer(book.Timer{At: tx.Now, Kind: waitTimer, Subject: price.key()})
	}
	return nil
}

func (p ReferencePrice) check(tx *book.Tx) *spec.Reason {
	switch {
	case !slices.Contains(tx.Rules().Catalogue.Pairs, p.Pair):
		return spec.Invalid.Because("the pair is %q; it must be one of %v, in that order", p.Pair, tx.Rules().Catalogue.Pairs)
	case p.Cut != spec.NewYorkCut && p.Cut != spec.TokyoCut:
		return spec.Invalid.Because("the cut is %.40q; it must be %s or %s", p.Cut, spec.NewYorkCut, spec.TokyoCut)
	case p.Date == 0 || !p.Date.IsHouseDay():
		return spec.Invalid.Because("the date is %q; it must be a business day of the house", p.Date)
	case p.Date > tx.Today() && !tx.Rules().Sandbox:
		return spec.Invalid.Because("the date is %s; only a sandbox takes a price for a day after %s", p.Date, tx.Today())
	case !p.Price.IsPositive():
		return spec.Invalid.Because("the price is %s; it must be above zero", p.Price)
	}
	return nil
}

func (p ReferencePrice) judge(tx *book.Tx) *spec.Reason {
	const spotTolerance = 2
	j := market.Judge(tx, p.Confirmed)
	rate := slip.Rate{Pair: p.Pair, Value: p.Price.InexactFloat64(), Date: p.Date, Tolerance: slip.WithinFactor(spotTolerance, j.Spot(p.Pair))}
	if err := j.CheckRate(rate); err != nil {
		return spec.Invalid.Because("the price %v", err)
	}
	return nil
}

// spotOf returns a pair's spot rate, crossed through USD.
func spotOf(snapshot *market.Snapshot, pair spec.Pair) (_ decimal.Decimal, known bool) {
	const decimals = 6
	if snapshot == nil {
		return decimal.Zero, false
	}
	perUSD := snapshot.Close().PerUSD
	perUSD[spec.USD] = 1
	if perUSD[pair.Base] == 0 || perUSD[pair.Quote] == 0 {
		return decimal.Zero, false
	}
	return decimal.NewFromFloat(perUSD[pair.Quote] / perUSD[pair.Base]).Round(decimals), true
}

// usePrice fixes an expiry's price for good, or returns nil if there is none
// yet. The fallback, if there is one, stands in for a price that has not come.
func usePrice(tx *book.Tx, expiry Expiry, fallback *decimal.Decimal) *ReferencePrice {
	price := ReferencePrice{Expiry: expiry}
	switch loaded, found := ReferencePrices.Get(tx, expiry.key()); {
	case found:
		price = *loaded
	case fallback == nil:
		return nil
	default:
		price.Price = *fallback
		if !tx.Rules().Sandbox {
			tx.Alert(spec.Event{Name: "expiry price replaced", Date: expiry.Date, Text: fmt.Sprintf(
				"No reference price came for %s, so its options expire on the house's spot, %s.", expiry.words(), price.Price)})
		}
	}
	price.Used = true
	ReferencePrices.Put(tx, expiry.key(), &price)
	return &price
}

// awaitPrice asks the operators for a price, and sets the time at which the house stops waiting.
func awaitPrice(tx *book.Tx, expiry Expiry, until time.Time) {
	tx.SetTimer(book.Timer{At: until, Kind: waitTimer, Subject: expiry.key()})
	tx.Alert(spec.Event{Name: "expiry price awaited", Date: expiry.Date, Text: fmt.Sprintf(
		"Load the reference price for %s by %s, or the house's spot will stand in.", expiry.words(), until.UTC().Format(time.RFC3339))})
}

func (p *ReferencePrice) basis() string {
	if p.By == "" {
		return fmt.Sprintf("the house's spot of %s, as no reference price was loaded", p.Price)
	}
	return "the reference price of " + p.Price.String()
}
