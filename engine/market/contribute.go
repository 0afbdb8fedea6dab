package market

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const quoteInterval = 5 * time.Minute

// contributed is a member's last quote of one item. The row is small, and a
// message rewrites only its own, because quotes are most of what is journalled.
type contributed struct {
	Value float64   `json:"v"`
	At    time.Time `json:"t"`
}

// contributions are kept under the item, a bar and the member.
var contributions = newArrivals[contributed]("market_quote")

// Receipt answers a contribution.
type Receipt struct {
	Accepted int       `json:"accepted"`
	Refused  []Refusal `json:"refused"`
}

// Refusal says why one quote was not taken.
type Refusal struct {
	// Index is the quote's place in the contribution, from 0.
	Index  int    `json:"index"`
	Reason string `json:"reason"`
}

// Contribute takes each of a member's quotes that is sound, and refuses the rest.
func Contribute(tx *book.Tx, member spec.PartyCode, quotes []spec.Quote) (Receipt, *spec.Reason) {
	if fault := checkContributor(tx.State, member); fault != nil {
		return Receipt{}, fault
	}
	if len(quotes) == 0 {
		return Receipt{}, spec.Invalid.Because("there are no quotes; give at least one")
	}
	receipt := Receipt{Refused: []Refusal{}}
	for index, quote := range quotes {
		receipt.take(tx, member, index, quote)
	}
	return receipt, nil
}

func checkContributor(s *book.State, member spec.PartyCode) *spec.Reason {
	if party := s.Party(member); party == nil || party.Role != spec.RoleMember || party.Suspended {
		return spec.Forbidden.Because("%s cannot contribute quotes; only a clearing member that is not suspended can", member)
	}
	return nil
}

func (r *Receipt) take(tx *book.Tx, member spec.PartyCode, index int, quote spec.Quote) {
	if err := takeQuote(tx, member, quote); err != nil {
		name := strings.TrimSpace(fmt.Sprintf("%s %.20s %.20s", quote.Pair, quote.Kind, quote.Tenor))
		r.Refused = append(r.Refused, Refusal{index, name + ": " + err.Error()})
	} else {
		r.Accepted++
	}
}

// Hear takes a contribution whose sender waits for no answer, and tells it only of refusals.
//
// Deprecated: It judges every quote on the writer. The house uses Screen.
func Hear(tx *book.Tx, member spec.PartyCode, contribution spec.Contribution) {
	Screened{member: member, quotes: contribution.Quotes, fault: contribution.Fault}.Hear(tx)
}

// TellRefused tells a member why its quotes were not taken.
func TellRefused(tx *book.Tx, member spec.PartyCode, why string) {
	tx.Tell(member, spec.Event{Name: "quotes refused", Text: why})
}

func takeQuote(tx *book.Tx, member spec.PartyCode, quote spec.Quote) error {
	if quote.Pair.Base == "" || quote.Pair.Quote == "" {
		return errors.New("the pair is missing; give one such as USD/INR")
	}
	i, value, err := item{pair: quote.Pair, kind: quote.Kind}.upright(quote.Value.InexactFloat64())
	if err != nil {
		return err
	}
	if i.kind == swapRate {
		return errors.New("members quote spot, points and volatilities only")
	}
	if i, err = i.at(quote.Tenor, tx.Rules().Catalogue); err != nil {
		return err
	}
	if err := i.check(value); err != nil {
		return err
	}
	if err := i.checkAgainst(knownSpot(tx.State, i.pair), value); err != nil {
		return err
	}
	key := i.String() + "|" + string(member)
	if last, quoted := contributions.Get(tx.State, key); quoted && tx.Now.Sub(last.At) < quoteInterval {
		return fmt.Errorf("each quote is taken once in five minutes; send it again from %s", last.At.Add(quoteInterval).UTC().Format(time.RFC3339))
	}
	contributions.Put(tx, key, contributed{value, tx.Now})
	return nil
}

// at returns the item at a tenor as someone wrote it.
func (i item) at(tenor string, catalogue spec.Catalogue) (item, error) {
	allowed, err := i.tenors(catalogue)
	switch {
	case err != nil:
	case allowed != nil:
		i.tenor, err = parseTenor(tenor, allowed)
	case tenor != "":
		err = fmt.Errorf("%s has no tenor; leave it out", i.kind)
	}
	return i, err
}

// knownSpot returns the house's latest rate for a pair against USD, or zero.
func knownSpot(s *book.State, pair spec.Pair) float64 {
	if !pair.Has(spec.USD) {
		return 0
	}
	currency, basis := pair.Other(spec.USD), Basis.Value(s)
	own, _ := loads.Get(s, spotOf(currency).String())
	if basis != nil && !own.isNewTo(basis) && basis.Currencies[currency].Spot != 0 {
		return basis.Currencies[currency].Spot
	}
	return own.Value
}
