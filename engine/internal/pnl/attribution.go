package pnl

import (
	"maps"
	"strings"

	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/spec"
)

// causes are in the order in which they are applied. Each takes its cross terms with those before it.
var causes = [...]Column{Time, Spot, Rates, Volatility}

// stages are yesterday's market, and that after each cause. The last is today's. One is nil if it cannot be built.
type stages [len(causes) + 1]*market.Market

func stagesBetween(before, after *market.Snapshot) (s stages) {
	build := func(quotes market.Snapshot) *market.Market {
		built, _ := market.Build(&quotes) // Without it, the change is shown as unattributed.
		return built
	}
	if s[len(causes)] = build(*after); before == nil {
		return s
	}
	aged := *before
	aged.AsOf, aged.At, aged.Conventions = after.AsOf, after.At, after.Conventions
	moved := aged
	moved.Currencies = maps.Clone(before.Currencies)
	for currency, was := range before.Currencies {
		if now, quoted := after.Currencies[currency]; quoted {
			moved.Currencies[currency] = market.Forwards{Spot: now.Spot, Points: was.Points}
		}
	}
	curved := aged
	curved.Currencies, curved.OIS = after.Currencies, after.OIS
	s[0], s[1], s[2], s[3] = build(*before), build(aged), build(moved), build(curved)
	return s
}

type pricers [len(stages{})]*pricing.Pricer

func (s stages) pricers() (p pricers) {
	for i, m := range s {
		if m != nil {
			p[i] = pricing.NewPricer(m)
		}
	}
	return p
}

func (p *pricers) value(stage int, c *spec.Contract) (_ minor.Amount, valued bool) {
	if p[stage] == nil {
		return minor.Amount{}, false
	}
	value, reason := p[stage].Value(c)
	return minor.OfFloat(value.Currency, value.Amount), reason == nil
}

// moves is what each cause has done to a contract's value. Values are rounded before they are subtracted, so the parts add up.
type moves struct {
	by    [len(causes)]minor.Amount
	value minor.Amount
}

func (p *pricers) moves(c *spec.Contract) (m moves, valued bool) {
	m.value, valued = p.value(0, c)
	for i := 0; i < len(causes) && valued; i++ {
		if causes[i] != Volatility || c.Terms.Option != nil {
			was := m.value
			m.value, valued = p.value(i+1, c)
			m.by[i] = less(m.value, was)
		}
	}
	return m, valued
}

// explain sets the change in a contract's value, which counts what it has paid, and the causes.
func (w *worker) explain(row *Row, l *line, revalued bool) {
	a := &row.Amounts
	a[ChangeInValue] = a.sum(VariationMargin, VariationReturned, SettlementAmount, TerminationAmount, Correction)
	if l.happenings != nil {
		w.addOtherCurrencies(row)
	}
	switch isNew := w.isNew(l); {
	case isNew && l.happenings != nil && l.lapsed:
		a[NewTrade], _ = w.pricers.value(len(causes), l.contract)
	case isNew:
		a[NewTrade] = a[ChangeInValue]
	case revalued && !w.attribute(a, l):
		if a[Unattributed] = a[ChangeInValue]; !a[ChangeInValue].IsZero() {
			row.note("The house cannot value the contract on both closes, so its change has no causes.")
		}
	}
	a[Events] = less(a[ChangeInValue], a.sum(NewTrade, Spot, Rates, Volatility, Time, Unattributed))
}

func (r *Row) note(text string) { r.Note = strings.TrimSpace(r.Note + " " + text) }

// addOtherCurrencies counts premiums and deliveries at the close's rate for an exchange today, as the marks do.
func (w *worker) addOtherCurrencies(row *Row) {
	for _, column := range [...]Column{Premium, PremiumMargin, BaseDelivered, QuoteDelivered} {
		amount, currency := row.Amounts[column], row.CurrencyOf(column)
		if !amount.IsZero() && currency != row.Currency {
			rate, quoted := w.rate(spec.Pair{Base: currency, Quote: row.Currency})
			if amount = minor.OfFloat(row.Currency, rate*pricing.Float(amount.Decimal())); !quoted {
				row.note("The close has no rate for " + string(currency) + ", so the change in value leaves that payment out.")
			}
		}
		row.add(ChangeInValue, amount)
	}
}

func (w *worker) rate(pair spec.Pair) (_ float64, quoted bool) {
	closing := w.stages[len(causes)]
	if closing == nil {
		return 0, false
	}
	rate, reason := closing.Forward(pair, closing.AsOf())
	return rate, reason == nil
}

func (w *worker) attribute(a *Amounts, l *line) (valued bool) {
	m, valued := w.pricers.moves(w.asItOpened(l, a))
	if !valued {
		return false
	}
	for i, cause := range causes {
		a[cause] = m.by[i]
	}
	if l.happenings == nil {
		return true
	}
	// The part that was traded today was not there for the market to move.
	for _, c := range l.newParts {
		if part, known := w.pricers.moves(c); known {
			a.add(NewTrade, part.value)
			for i, cause := range causes {
				a.add(cause, part.by[i].Neg())
			}
		}
	}
	return true
}

// asItOpened returns a contract without the day's fixing and payments, which are no move of the market.
func (w *worker) asItOpened(l *line, a *Amounts) *spec.Contract {
	c := l.contract
	fixedToday := c.Fixing != nil && (l.opening != nil && !l.opening.Fixed || l.opening == nil && c.Fixing.Date >= w.date)
	if !fixedToday && l.happenings == nil {
		return c
	}
	was := *c
	if fixedToday {
		was.Fixing, was.SettlementAmount = nil, nil
	}
	if !a[Premium].IsZero() || !a[PremiumMargin].IsZero() {
		was.PremiumPaid = false
	}
	if !a[BaseDelivered].IsZero() && c.Status != spec.Settled {
		was.NearLegSettled = false
	}
	return &was
}
