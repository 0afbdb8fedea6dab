package defaults

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/spec"
)

// lot parts an auction's portfolio into the contracts that it had at the opening, and the
// hedges booked since, which are not for sale. After any other change it returns neither.
func (s *survey) lot(a *Auction) (forSale, hedges []*spec.Contract) {
	contracts := s.byPortfolio()[a.Portfolio.ID] // They are in order of ID, so later ones come last.
	at := min(a.Portfolio.Contracts, len(contracts))
	forSale, hedges = contracts[:at], contracts[at:]
	// A client that was pooled since would share the price of contracts that were never its own.
	moved := slices.ContainsFunc(hedges, func(c *spec.Contract) bool { return c.Origin != spec.FromRegistration })
	if moved || fingerprint(forSale) != a.Fingerprint {
		return nil, nil
	}
	return forSale, hedges
}

// lotHasChanged reports whether an open auction can no longer be awarded. Any other fault is left to the step that follows.
func (k Desk) lotHasChanged(ctx context.Context, id AuctionID) bool {
	view, err := k.wholeView(ctx)
	if err != nil {
		return false
	}
	a, err := findUndecided(view, id)
	if err != nil {
		return false
	}
	s := survey{view: view, contracts: slices.Collect(view.ContractsIn(a.Portfolio.Account, ""))}
	forSale, _ := s.lot(a)
	return len(forSale) == 0
}
