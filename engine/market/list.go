package market

import "github.com/novate-fx/novate/spec"

// Listed is one price of a snapshot. Its subject is a pair or, for a rate or a spread, a currency.
type Listed struct {
	Subject string
	Kind    spec.QuoteKind
	Tenor   Tenor
	Value   float64
}

// List returns every price, in a fixed order. A nil snapshot has none.
func (s *Snapshot) List() (listed []Listed) {
	all := s.prices()
	for _, i := range inOrder(all) {
		listed = append(listed, Listed{i.subject(), i.kind, i.tenor, all[i]})
	}
	return listed
}
