package reconcile

import "slices"

// unchecked lists the main terms that the book does not give, of which a match therefore says nothing.
func (m *matcher) unchecked() (fields []Field) {
	b := m.book
	paired := func(is func(*position) bool) bool {
		return slices.ContainsFunc(m.positions, func(p *position) bool { return p.row != nil && is(p) })
	}
	lacksFarLeg := func(p *position) bool { return p.otherLeg != nil && !p.isFar && p.otherLeg.row == nil }
	for _, term := range []struct {
		Field
		isGiven bool
	}{
		{pair, b.hasPairs()},
		{side, b.hasSides()},
		{amount, b.hasAmounts()},
		{rate, b.has(rate, strike) || b.hasBothAmounts()},
		{settlementDate, b.has(settlementDate)},
		{right, b.has(right) || !paired(func(p *position) bool { return p.Terms.Option != nil })},
		{farDate, b.has(farDate) || !paired(func(p *position) bool { return p.Terms.Far != nil && p.otherLeg == nil || lacksFarLeg(p) })},
	} {
		if !term.isGiven {
			fields = append(fields, term.Field)
		}
	}
	return fields
}
