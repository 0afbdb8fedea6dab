package model

import (
	"math"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

// Tolerance is the dollar by which the house's figures may differ from those of
// Accounts, which uses floating point and rounds only marks. A decision that is
// closer than that may go either way.
const Tolerance = 1

const (
	currencyHaircut = 0.05
	// Buffer is that of every account with margin, in a house that caps it at its floor.
	Buffer = 100_000
)

// Security is one that may be lodged. Price and Haircut are fractions.
type Security struct {
	Currency       string
	Price, Haircut float64
}

// Accounts is the money of a House on a flat market, with no interest, fees or tolerance.
type Accounts struct {
	*House
	Guarded    bool
	Names      []string
	Securities map[string]Security
	// Collateral has cash by currency and securities by ISIN. Funding is what is still to be paid out, or in if it is negative.
	Collateral, Funding map[Purse]float64
	// FundMargin is the default fund's add-on, by account. It is taken on trust.
	FundMargin map[string]float64
	Calls      []Call
	// Missed, which is taken on trust too, returns the variation margin that an account has
	// had for near legs and premiums which it has not paid in, and whether it has missed any.
	Missed func(account string) (credited float64, missed bool)
	// Late says whether a member's funding shows a missed pay-in. Funding cannot, since it
	// nets all days and leaves out the variation margin that is asked for ahead.
	Late func(member string) bool

	boundary *Boundary
	spot     Rates
	history  []Rates
	moves    [Scenarios]Rates
	lastRun  Day
	buffers  map[string]float64
	// paid and ended count the House's payments and endings that have been posted.
	paid, ended int
	// wanted is what must have been called since the house's calls were last seen.
	wanted map[Purse]float64
	// shortOvernight are the accounts that the morning must call.
	shortOvernight map[string]bool
	// gains are net, since the last run, and wasInDebt says whether anyone was overdrawn after it.
	gains     map[Purse]float64
	wasInDebt bool
	// untraced is set from when an account loses what it had for a missed pay-in, until nobody owes anything.
	untraced bool
	// shares has each account's part of all the unfunded gains in a currency, while they are all of one end of day.
	shares map[Purse]float64
}

// NewAccounts returns empty accounts. The history is of each day's close.
func NewAccounts(house *House, boundary *Boundary, history []Rates, spot Rates) *Accounts {
	a := &Accounts{
		House: house, Collateral: map[Purse]float64{}, Funding: map[Purse]float64{}, FundMargin: map[string]float64{},
		boundary: boundary, history: history, buffers: map[string]float64{}, wanted: map[Purse]float64{}, shortOvernight: map[string]bool{}, gains: map[Purse]float64{},
	}
	a.revalue(spot, house.Today)
	return a
}

func (a *Accounts) revalue(spot Rates, day Day) {
	a.spot, a.moves, a.lastRun = spot, scenarios(a.history), day
}

func (a *Accounts) gain(p Purse, amount float64) {
	if amount != 0 {
		a.Collateral[p] += amount
		a.gains[p] += amount
		a.shares = nil
	}
}

// Post takes in what the House has paid, and returns the marks of the contracts that have ended.
func (a *Accounts) Post() {
	for _, p := range a.payments[a.paid:] {
		if p.delivered {
			a.Funding[p.Purse] += p.amount.InexactFloat64()
		} else {
			a.gain(p.Purse, p.amount.InexactFloat64())
		}
	}
	for _, e := range a.Ended[a.ended:] {
		switch p := (Purse{e.Account, e.marginCurrency()}); {
		case e.Status == "TRANSFERRED":
		case e.Status == "SETTLED" && e.isDeliverable():
			a.Funding[p] -= e.mark
		default:
			a.gain(p, -e.mark)
		}
	}
	a.paid, a.ended = len(a.payments), len(a.Ended)
}

// Retain puts part of a pay-out into the account's cash.
func (a *Accounts) Retain(p Purse, amount float64) {
	a.Funding[p] -= amount
	a.gain(p, amount)
}

// Close ends the day: it pays variation margin, and calls all that is short.
func (a *Accounts) Close(closing Rates, previousSpot map[string]decimal.Decimal) {
	day := a.Today
	a.EndOfDay(previousSpot)
	a.Post()
	a.history = append(a.history, closing)
	a.revalue(closing, day)
	for _, c := range a.Open {
		mark := math.Round(100*worth(c.flows(closing), closing)/closing[c.marginCurrency()]) / 100
		a.gain(Purse{c.Account, c.marginCurrency()}, mark-c.mark)
		c.mark = mark
	}
	a.shareDebts()
	for _, account := range a.Names {
		a.setBuffer(account)
		a.callEverything(account)
	}
	a.clearGains()
}

func (a *Accounts) setBuffer(account string) {
	if a.buffers[account] = 0; a.Standing(account).Margin > 0.005 {
		a.buffers[account] = Buffer
	}
}

// Correct gives the last close the right rate for a currency, sets the buffers of its holders again, and makes a day run.
func (a *Accounts) Correct(currency string, spot Rates) {
	a.history[len(a.history)-1][currency] = spot[currency]
	a.revalue(a.history[len(a.history)-1], a.lastRun)
	for _, account := range a.Names {
		if slices.ContainsFunc(a.Open, func(c *Contract) bool { return c.Account == account && (c.Base == currency || c.Quote == currency) }) {
			a.setBuffer(account)
		}
	}
	a.Run(spot)
}

// Run is a day run.
func (a *Accounts) Run(spot Rates) {
	a.revalue(spot, a.Today)
	for _, account := range a.Names {
		a.callMargin(account)
	}
	a.clearGains()
}

// Standing is an account's liabilities and cover, in USD after haircuts.
type Standing struct{ Margin, UnpaidLoss, Buffer, Cash, Securities float64 }

func (s Standing) liabilities() float64 { return s.Margin + s.UnpaidLoss }

// short returns the cash that the account lacks, since nothing else covers a loss. It is negative if there is some to spare.
func (s Standing) short() float64 {
	return max(s.liabilities()-s.Cash-s.Securities, s.UnpaidLoss-s.Cash)
}

// Standing returns an account's as it is now.
func (a *Accounts) Standing(account string) Standing {
	return a.standing(account, a.Open, 0)
}

// standing is with other contracts, and a refund in USD that the account would have to make.
func (a *Accounts) standing(account string, contracts []*Contract, refund float64) Standing {
	type portfolio struct {
		sub         string
		deliverable bool
	}
	portfolios, loss := map[portfolio][]flow{}, refund
	for _, c := range contracts {
		if c.Account == account {
			p, flows := portfolio{c.Sub, c.isDeliverable()}, c.flows(a.spot)
			portfolios[p] = append(portfolios[p], flows...)
			loss += c.mark*a.spot[c.marginCurrency()] - worth(flows, a.spot)
		}
	}
	s := Standing{UnpaidLoss: max(loss, 0), Buffer: a.buffers[account]}
	for _, flows := range portfolios {
		s.Margin += a.margin(flows)
	}
	if !strings.HasSuffix(account, "/H") {
		s.Margin *= math.Sqrt(7.0 / 5)
	}
	s.Margin += a.FundMargin[account]
	s.Cash, s.Securities = a.cover(a.assets(account))
	return s
}

// assets returns a copy of an account's collateral.
func (a *Accounts) assets(account string) map[string]float64 {
	assets := map[string]float64{}
	for p, amount := range a.Collateral {
		if p.Account == account {
			assets[p.Currency] = amount
		}
	}
	return assets
}

func (a *Accounts) cover(assets map[string]float64) (cash, securities float64) {
	for asset, amount := range assets {
		if _, isSecurity := a.Securities[asset]; isSecurity {
			securities += a.count(asset, amount)
		} else {
			cash += a.count(asset, amount)
		}
	}
	return cash, securities
}

// count returns what an amount counts for as cover. The haircut swells a debt.
func (a *Accounts) count(asset string, amount float64) float64 {
	if security, isSecurity := a.Securities[asset]; isSecurity {
		asset, amount = security.Currency, amount*security.Price*(1-security.Haircut)
	}
	if asset != "USD" {
		amount -= currencyHaircut * math.Abs(amount)
	}
	return amount * a.spot[asset]
}

func without(contracts []*Contract, gone ...*Contract) []*Contract {
	return slices.DeleteFunc(slices.Clone(contracts), func(c *Contract) bool { return slices.Contains(gone, c) })
}
