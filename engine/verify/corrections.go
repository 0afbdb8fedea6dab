package verify

import (
	"context"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// cited holds the register of corrections to the ledger. Every entry balances, so legs that match entries do too.
type cited struct{ sums }

func (c cited) takeEntry(entry book.Entry) {
	if id, cites := correction.CitedBy(entry); cites {
		c.add(id+" in "+string(entry.From), entry.Money)
		c.add(id+" in "+string(entry.To), entry.Neg())
	}
}

// checkLegs comes after the last entry, and adds its faults to a check.
func (c cited) checkLegs(ctx context.Context, h history, check *Check) error {
	for leg, err := range correction.AllLegs(ctx, h.store) {
		if err != nil {
			return err
		}
		if leg.Purse != "" {
			c.add(leg.Correction+" in "+string(leg.Purse), spec.Money{Currency: spec.Currency(leg.Asset), Amount: leg.Amount})
		}
	}
	found := c.check("", "", "the legs of %s less its entries are %s")
	check.FaultCount += found.FaultCount
	check.Faults = append(check.Faults, found.Faults[:min(len(found.Faults), mostFaults-len(check.Faults))]...)
	return nil
}
