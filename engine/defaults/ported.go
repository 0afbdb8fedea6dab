package defaults

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// PortedTo returns where each account that has ported is now. It is for the engine's own packages.
func PortedTo(view *book.State) map[spec.AccountID]spec.AccountID {
	ported := map[spec.AccountID]spec.AccountID{}
	for _, d := range all(view) {
		for _, a := range d.Accounts {
			if a.Status == Ported {
				ported[a.ID] = a.Backup
			}
		}
	}
	// A backup may have failed in its turn. No defaulter takes a port, so there is no loop.
	for from, to := range ported {
		for next, again := ported[to]; again; next, again = ported[next] {
			ported[from] = next
		}
	}
	return ported
}
