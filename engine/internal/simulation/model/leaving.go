package model

import (
	"maps"
	"math"
	"slices"
)

// Asset is an amount of a currency, or a nominal amount of a security, in an account.
type Asset struct {
	Purse
	Amount float64
}

func (a *Accounts) debts(currency string) (sum float64) {
	for p, amount := range a.Collateral {
		if p.Currency == currency {
			sum += max(-amount, 0)
		}
	}
	return sum
}

// clearGains starts a new count of gains, as each run and each movement of cash does.
func (a *Accounts) clearGains() {
	clear(a.gains)
	a.wasInDebt = slices.ContainsFunc(slices.Collect(maps.Values(a.Collateral)), func(amount float64) bool { return amount < -0.005 })
	a.untraced = a.hasSpentMissed() || a.untraced && a.wasInDebt
}

// hasSpentMissed reports whether any account has less cash than it had for a missed pay-in. The rest is then a debt.
func (a *Accounts) hasSpentMissed() bool {
	return slices.ContainsFunc(a.Names, func(account string) bool {
		credited, _ := a.Missed(account)
		return credited > 0 && credited > a.Standing(account).Cash
	})
}

// checked is a standing as the risk check sees it, without the variation margin for a missed pay-in.
func (a *Accounts) checked(account string, s Standing) Standing {
	credited, _ := a.Missed(account)
	s.Cash -= credited
	return s
}

// shareDebts sets an end of day's debts against its gains, in proportion, if there are no older ones.
func (a *Accounts) shareDebts() {
	if a.shares = nil; a.wasInDebt {
		return
	}
	a.shares = map[Purse]float64{}
	totals := map[string]float64{}
	for p, gain := range a.gains {
		totals[p.Currency] += max(gain, 0)
	}
	for p, gain := range a.gains {
		if gain > 0 {
			a.shares[p] = gain / totals[p.Currency]
		}
	}
}

// unfunded returns the least and the most of an account's cash that the losers have not paid for.
func (a *Accounts) unfunded(account string) (least, most map[string]float64) {
	least, most = map[string]float64{}, map[string]float64{}
	untraced := a.untraced || a.hasSpentMissed()
	for currency := range a.spot {
		switch p := (Purse{account, currency}); {
		case untraced:
			most[currency] = max(a.Collateral[p], 0)
		case a.shares != nil:
			least[currency] = a.shares[p] * a.debts(currency)
			most[currency] = least[currency]
		default:
			most[currency] = a.boundary.doubtful(p)
		}
	}
	return least, most
}

// Doubtful returns the most, in whole dollars, that can be unfunded in an account.
func (a *Accounts) Doubtful(account string) float64 {
	_, most := a.unfunded(account)
	cash, _ := a.cover(most)
	return math.Round(cash)
}

// IsInArrears reports whether a member owes a pay-in.
func (a *Accounts) IsInArrears(member string) bool {
	net := map[string]float64{}
	for p, amount := range a.Funding {
		if (Holder{Account: p.Account}).Member() == member {
			net[p.Currency] += amount
		}
	}
	return a.Late(member) || slices.ContainsFunc(slices.Collect(maps.Values(net)), func(amount float64) bool { return amount < -Tolerance })
}

// Limit says how much of an asset may be withdrawn.
type Limit struct {
	// The house must give Least, and may give no more than Most. They are as one where the model knows what is unfunded.
	Least, Most float64
	// Why names the rule that sets it.
	Why string
}

// Limit returns that of an asset, once some earlier requests of the account have been paid.
func (a *Accounts) Limit(p Purse, earlier []Asset) Limit {
	switch {
	case a.owes(p.Account, anyCall):
		return Limit{Why: "an unpaid call"}
	case a.IsInArrears(Holder{Account: p.Account}.Member()):
		return Limit{Why: "an unpaid pay-in"}
	}
	s, assets := a.Standing(p.Account), a.assets(p.Account)
	for _, request := range earlier {
		assets[request.Currency] -= request.Amount
	}
	s.Cash, s.Securities = a.cover(assets)
	s.Margin += s.Buffer
	spare := func(unfunded map[string]float64, slack float64) float64 {
		s := s
		held, _ := a.cover(unfunded)
		s.Cash += slack - held
		dollars := -s.short()
		if _, isSecurity := a.Securities[p.Currency]; isSecurity && dollars >= 0 {
			dollars = s.Cash + s.Securities - s.liabilities()
		}
		return max(0, min(assets[p.Currency]-unfunded[p.Currency]+slack, dollars/a.count(p.Currency, 1)))
	}
	least, most := a.unfunded(p.Account)
	limit := Limit{Least: spare(most, -Tolerance), Most: spare(least, Tolerance), Why: "liabilities"}
	switch unhindered := spare(nil, -Tolerance); {
	case limit.Most < unhindered:
		limit.Why = "a share of the unfunded gains"
	case limit.Least < unhindered:
		limit.Why = "gains that may be unfunded"
	case unhindered >= assets[p.Currency]-Tolerance:
		limit.Why = "the holding"
	}
	return limit
}

// Withdrawn takes an asset out of its account.
func (a *Accounts) Withdrawn(asset Asset) {
	a.Collateral[asset.Purse] -= asset.Amount
	a.left(asset.Account, true)
}

// left notes that collateral has left an account. Since unfunded gains may not take
// its place, the house has thereby vouched for all that the account cannot spare.
func (a *Accounts) left(account string, keepsBuffer bool) {
	s := a.Standing(account)
	if keepsBuffer {
		s.Margin += s.Buffer
	}
	for currency := range a.spot {
		a.boundary.vouch(Purse{account, currency}, (max(-s.short(), 0)+Tolerance)/a.count(currency, 1))
	}
}

// Move is a transfer of a whole contract, with some collateral.
type Move struct {
	Contract *Contract
	To       Holder
	Asset
}

// Spare returns how much of an asset an account could give with a contract, if all its gains were funded.
func (a *Accounts) Spare(c *Contract, asset string) float64 {
	spare := -a.standing(c.Account, without(a.Open, c), 0).short()
	return min(a.Collateral[Purse{c.Account, asset}], spare/a.count(asset, 1))
}

// JudgeTransfer says whether both accounts are covered afterwards, the carrier without the unfunded gains that it keeps.
func (a *Accounts) JudgeTransfer(m Move) Ruling {
	moved := *m.Contract
	moved.Holder = m.To
	contracts := append(without(a.Open, m.Contract), &moved)
	after := func(account string, change float64) (Standing, map[string]float64) {
		s, assets := a.standing(account, contracts, 0), a.assets(account)
		assets[m.Currency] += change
		s.Cash, s.Securities = a.cover(assets)
		return a.checked(account, s), assets
	}
	carrier, kept := after(m.Account, -m.Amount)
	receiver, _ := after(m.To.Account, m.Amount)
	least, most := a.unfunded(m.Account)
	r := Ruling{Why: "transfer"}
	if _, missed := a.Missed(m.Account); missed {
		return Ruling{Verdicts: []Verdict{Insufficient}, Why: "transfer after a missed pay-in"}
	}
	if a.Doubtful(m.Account) > Tolerance {
		r.Why = "transfer from an account with unfunded gains"
	}
	for slack, unfunded := range map[float64]map[string]float64{Tolerance: least, -Tolerance: most} {
		carrier, verdict := carrier, Passes
		for currency, amount := range unfunded {
			carrier.Cash -= a.count(currency, min(amount, max(kept[currency], 0)))
		}
		fails := func(s Standing) bool { return impact{after: s}.lacks(slack) > slack }
		if a.owes(m.Account, anyCall) || fails(carrier) || fails(receiver) || carrier.Cash+carrier.Securities < -slack || slack < 0 && carrier.short() > slack {
			verdict = Insufficient
		}
		r.Verdicts = append(r.Verdicts, verdict)
	}
	return r
}

// Transferred makes a move.
func (a *Accounts) Transferred(m Move) {
	a.Transfer(m.Contract, m.Contract.Near.Base, m.To)
	a.Collateral[m.Purse] -= m.Amount
	a.Collateral[Purse{m.To.Account, m.Currency}] += m.Amount
	if _, isSecurity := a.Securities[m.Currency]; !isSecurity {
		a.shares = nil
		a.clearGains()
	}
	a.left(m.Account, false)
}
