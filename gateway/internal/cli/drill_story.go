package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/gateway/internal/drill"
	"github.com/novate-fx/novate/gateway/internal/housedir"
)

// story prints a drill for people.
type story struct {
	output
	drill.Report
}

func showDrill(out output, dir housedir.Dir, report drill.Report) {
	s, where, prices := story{out, report}, "in a new sandbox", ""
	if dir != "" {
		where = fmt.Sprintf("on a copy of %s as it stood at %s", dir, instant(s.At))
	}
	if s.Synthetic {
		prices = ", on a synthetic market"
	}
	s.line("A drill of the default of %s, %s%s. Amounts are in USD.", s.Member, where, prices)
	fmt.Fprintln(s)
	s.tellAssumptions()
	s.tellFailure()
	s.tellClients()
	for _, sale := range s.Sales {
		s.tellSale(sale)
	}
	if len(s.Sales) == 0 {
		s.step("Auction", "%s has no contracts to sell.", s.Member)
	}
	fmt.Fprintln(s)
	s.showWaterfall()
	fmt.Fprintln(s)
	s.tellEnd()
}

func (s story) step(label, format string, details ...any) {
	s.line("%-9s %s", label, fmt.Sprintf(format, details...))
}

func inPercent(fraction decimal.Decimal) string { return fraction.Shift(2).Round(2).String() + "%" }

func signedPercent(fraction decimal.Decimal) string {
	if fraction.IsPositive() {
		return "+" + inPercent(fraction)
	}
	return inPercent(fraction)
}

func listOf[Item any](items []Item, word func(Item) string) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = word(item)
	}
	return strings.Join(words, ", ")
}

func (s story) tellAssumptions() {
	a := s.Assumptions
	ports := map[drill.Porting]string{drill.PortSolvent: "Solvent clients port", drill.PortAll: "All clients port", drill.PortNone: "No client ports"}[a.Port]
	s.step("Assumed", "%s pays no call, and survivors pay theirs. %s. Only the shock moves prices.", s.Member, ports)
	s.step("", "Hedges trade at mid. Bidders ask a share of the unhedged margin: %s.",
		cmp.Or(listOf(a.Bidders, func(b drill.Bidder) string { return string(b.Member) + " " + inPercent(b.Cost) }), "there is no survivor"))
}

func (s story) tellFailure() {
	var moves []string
	for _, currency := range slices.Sorted(maps.Keys(s.Shock.Spot)) {
		moves = append(moves, string(currency)+" "+signedPercent(s.Shock.Spot[currency]))
	}
	if s.Shock.Volatility != nil {
		moves = append(moves, "volatility "+signedPercent(*s.Shock.Volatility))
	}
	scenario := ""
	if s.Shock.Scenario != "" {
		scenario = " (" + s.Shock.Scenario + ")"
	}
	s.step("Shock", "%s, at the end of day on %s%s.", strings.Join(moves, ", "), s.Shock.Date, scenario)
	if len(s.Variation) > 0 {
		s.step("", "%s.", listOf(s.Variation, func(v drill.Amount) string {
			if v.Amount.IsNegative() {
				return fmt.Sprintf("%s loses %s", v.Account, v.Neg())
			}
			return fmt.Sprintf("%s gains %s", v.Account, v.Money)
		}))
	}
	calls := listOf(s.MissedCalls, func(c drill.Amount) string { return fmt.Sprintf("%s does not pay %s", c.Account, c.Money) })
	s.step("Call", "%s.", cmp.Or(calls, "None is made: collateral covers the day, which is no part of the loss. The member fails for another reason"))
	s.step("Default", "%s is declared in default at %s.", s.Member, instant(s.Statement.DeclaredAt))
}

func (s story) tellClients() {
	for _, c := range s.Clients {
		switch {
		case c.Stays == "":
			s.step("Port", "%s moves to %s with its contracts and collateral, and takes its own result with it.", c.Account, c.PortedTo)
		case c.Pooled:
			s.step("Pool", "%s goes into the hedged accounts: %s.", c.Account, c.Stays)
		default:
			s.step("No port", "%s is closed out: %s.", c.Account, c.Stays)
		}
	}
}

func (s story) tellSale(sale drill.Sale) {
	p, a := sale.Portfolio, sale.Auction
	if len(sale.Hedges) > 0 && a.Portfolio.Margin != nil {
		s.step("Hedge", "%s: %s. Margin goes from %s to %s.", p.ID, listOf(sale.Hedges, func(h drill.Hedge) string {
			return fmt.Sprintf("%s %s %s with %s", strings.ToLower(string(h.Side)), h.Pair.Base, dollars(h.Amount), h.With)
		}), dollars(*p.Margin), dollars(*a.Portfolio.Margin))
	}
	terms := "is paid"
	if a.Price.IsPositive() {
		terms = "pays"
	}
	s.step("Auction", "%s: %s wins, and %s %s. Bids: %d.", p.ID, a.Winner, terms, dollars(a.Price.Abs()), len(a.Bids))
}

// showWaterfall gives each layer, and under it those who bear it or, among the survivors' contributions, are spared.
func (s story) showWaterfall() {
	t := newTable("WATERFALL", ">LIMIT", ">BEARS", "WHY")
	for _, step := range s.Statement.Waterfall {
		limit := dollars(step.Limit)
		if step.Layer == defaults.OwnMargin {
			limit = "" // No account's collateral covers another's loss, so their sum would mislead.
		}
		t.add(string(step.Layer), limit, dollars(step.Amount), "")
		for _, share := range s.Statement.Shares {
			isSpared := share.Layer == defaults.Contributions && step.Amount.IsPositive()
			if why := whyOf(share); share.Layer == step.Layer && why != "" && (isSpared || share.Amount.IsPositive()) {
				t.add("  "+cmp.Or(share.Account.String(), string(share.Member)), dollars(share.Limit), dollars(share.Amount), why)
			}
		}
	}
	if s.Statement.Uncovered.IsPositive() {
		t.add("uncovered", "", dollars(s.Statement.Uncovered), "")
	}
	t.add("loss", "", dollars(s.Statement.Loss), "")
	t.print(s)
}

// whyOf is empty in a layer that has only one payer.
func whyOf(share defaults.Share) string {
	switch {
	case share.Layer == defaults.OwnMargin:
		return "an account bears its own loss first"
	case share.Layer == defaults.Haircuts:
		return "a share of what it has gained since the shock"
	case share.Rank.Conduct == defaults.NonBidder:
		return "did not bid, so is used first"
	case share.Rank.Conduct == defaults.Bidder:
		return "bid " + dollars(share.Rank.Distance) + " below the winning prices"
	case share.Rank.Conduct == defaults.Winner:
		return "won, so is used last"
	default:
		return ""
	}
}

func (s story) tellEnd() {
	s.step("Who loses", "%s.", cmp.Or(listOf(s.Losses, func(l drill.Loss) string { return l.Payer + " " + dollars(l.Amount) }), "Nobody"))
	var refill decimal.Decimal
	for _, call := range s.Replenishment {
		refill = refill.Add(call.Amount)
	}
	switch {
	case s.StaysOpen != "":
		s.step("Close", "The default stays open: %s.", s.StaysOpen)
	case refill.IsPositive():
		s.step("Close", "The default is closed, and survivors are called for %s to restore the fund to its floor.", dollars(refill))
	default:
		s.step("Close", "The default is closed.")
	}
	for _, fault := range verify.Faults(s.Checks) {
		s.step("FAILED", "%s", fault)
	}
	if s.Sound {
		s.step("Checked", "The allocations sum to the loss, %s holds no contract, the house is flat and its books balance.", s.Member)
	}
}
