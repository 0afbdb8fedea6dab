package fixing

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/settlement/internal/amend"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Replacement puts a new rate option in the place of a currency's discontinued one.
type Replacement struct {
	Currency   spec.Currency `json:"currency" required:"true"`
	RateOption string        `json:"rate_option" required:"true"`
	// From is the day at whose start it takes effect, on every contract that is not yet fixed and on new trades.
	From   spec.Date `json:"from" required:"true"`
	Reason string    `json:"reason" required:"true"`
}

// replacements holds those that have yet to take effect, by currency.
var replacements = book.NewTable[Replacement]("rate_option_replacement")

// Replacements returns those that have yet to take effect.
func Replacements(s *book.State) []Replacement {
	waiting := []Replacement{}
	for _, r := range replacements.All(s) {
		waiting = append(waiting, r)
	}
	return waiting
}

var rateOptionCode = regexp.MustCompile(`^[A-Z0-9][A-Z0-9./-]{1,59}$`)

// Replace announces a replacement, and carries it out at once if its date has
// come. It supersedes one for the same currency that still waits.
func (a Agent) Replace(ctx context.Context, cause journal.Cause, r Replacement) error {
	r.Currency, r.RateOption, r.Reason = spec.Currency(strings.ToUpper(string(r.Currency))), strings.ToUpper(r.RateOption), strings.TrimSpace(r.Reason)
	return a.request(ctx, func(now time.Time) error {
		return a.House.Do(ctx, registrar.Command{Cause: cause, Decide: func(tx *book.Tx) error {
			listing, refused := findListing(tx.State, r.Currency)
			if refused == nil {
				refused = r.check()
			}
			if refused != nil {
				return refused
			}
			if waiting, waits := replacements.Get(tx.State, string(r.Currency)); waiting != r && (waits || listing.RateOption != r.RateOption) {
				r.announce(tx, now)
			}
			return nil
		}})
	})
}

func (r Replacement) check() *spec.Reason {
	switch {
	case !rateOptionCode.MatchString(r.RateOption):
		return spec.Invalid.Because("rate_option is %.80q; it must be a code such as INR.FBIL/INR01", r.RateOption)
	case r.From == 0:
		return spec.Invalid.Because("from is blank; it must be a date such as 2026-07-15")
	case r.Reason == "" || len(r.Reason) > longestReason:
		return spec.Invalid.Because("reason must have 1 to %d characters", longestReason)
	}
	return nil
}

func (r Replacement) announce(tx *book.Tx, now time.Time) {
	replacements.Put(tx, string(r.Currency), r)
	tx.SetTimer(book.Timer{At: onceCome(r.From, now), Kind: replaceTimer, Subject: string(r.Currency)})
	for member := range tx.PartiesIn(spec.RoleMember) {
		tx.Tell(member.Code, spec.Event{
			Name: "rate option to be replaced", Date: r.From, Reference: string(r.Currency),
			Text: fmt.Sprintf("From %s, %s contracts fix on %s: %s.", r.From, r.Currency, r.RateOption, r.Reason),
		})
	}
}

var replacementWork = amend.NewKind("replacement of a rate option", Replacement.appliesTo, Replacement.amend)

// replaceOption changes the catalogue first, so that no trade can register on the old option behind its back.
func (a Agent) replaceOption(ctx context.Context, timer book.Timer) error {
	cause := journal.Cause{Action: replaceTimer, Note: timer.Subject}
	r, waits := replacements.Get(a.House.View(), timer.Subject)
	if !waits || !momentAt(timer.At).hasCome(r.From) {
		return a.do(ctx, cause, func(tx *book.Tx) { tx.ClearTimer(timer) }) // It was superseded.
	}
	if err := a.do(ctx, cause, r.relist); err != nil {
		return err
	}
	if err := replacementWork.Do(ctx, a.House, cause, r, r.contracts); err != nil {
		return err
	}
	return a.do(ctx, cause, func(tx *book.Tx) {
		replacements.Delete(tx, timer.Subject)
		tx.ClearTimer(timer)
	})
}

// relist keeps the old option as another name, so that a trade that still gives it clears on the new one.
func (r Replacement) relist(tx *book.Tx) {
	rules := *tx.Rules()
	rules.Catalogue.Listings = slices.Clone(rules.Catalogue.Listings)
	for i, listing := range rules.Catalogue.Listings {
		if listing.Currency == r.Currency && listing.RateOption != r.RateOption {
			listing.RateOption, listing.OtherNames = r.RateOption, append(slices.Clip(listing.OtherNames), listing.RateOption)
			rules.Catalogue.Listings[i] = listing
			tx.SetRules(rules)
		}
	}
}

var unfixedByCurrency = book.NewIndex(book.Contracts, func(terms []string, c *spec.Contract) []string {
	if c.Terms.Product.IsDeliverable() || c.Fixing != nil {
		return terms
	}
	return append(terms, string(currencyOf(c)))
})

func (r Replacement) contracts(s *book.State) (found []*spec.Contract) {
	for c := range unfixedByCurrency.Under(s, string(r.Currency), "") {
		if r.appliesTo(s, c) {
			found = append(found, c)
		}
	}
	return found
}

func (r Replacement) appliesTo(_ *book.State, c *spec.Contract) bool {
	return !c.Terms.Product.IsDeliverable() && c.Fixing == nil && currencyOf(c) == r.Currency && c.Terms.RateOption != r.RateOption
}

func (r Replacement) amend(tx *book.Tx, c spec.Contract) {
	text := fmt.Sprintf("The rate option %s is replaced by %s: %s.", c.Terms.RateOption, r.RateOption, r.Reason)
	c.Terms.RateOption = r.RateOption
	tx.AmendContract(c, spec.Event{Name: "rate option replaced", Date: r.From, Text: text})
}
