package simulation_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/internal/simulation/model"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// allMisbehaviour is what each run must have seen before its default, and the next two what only one kind of house can show.
var (
	allMisbehaviour = []string{
		"flood", "small trade passed", "small trade beyond cover passed", "block passed", "block refused",
		"trade off the market passed", "trade off the market refused", "backdated trade off the market passed", "backdated trade off the market refused",
		"shortfall called at once", "night's shortfall called", "call at a day run", "call at end of day", "debit called in USD", "debit called in EUR",
		"call paid", "call paid late", "call left unpaid", "call cancelled", "pay-in missed", "pay-in made late", "pay-out retained",
		"USD withdrawn", "EUR withdrawn", "GBP withdrawn", "securities withdrawn", "withdrawal refused when due",
		"withdrawal limited by an unpaid call", "withdrawal limited by liabilities", "withdrawal limited by a share of the unfunded gains",
		"withdrawal limited by gains that may be unfunded",
		"transfer from an account with unfunded gains passed", "transfer from an account with unfunded gains refused",
		"cancellation passed", "cancellation refused", "cancellation by hand overdrew an account",
		"quote after the close", "load after the close", "slip refused", "close mistyped", "close corrected",
		"crash in scheduled work",
	}
	onlyGuarded = []string{
		"far from the market refused", "small trade beyond cover refused", "small trade beyond cover with a call overdue refused", "close held",
	}
	onlyUnguarded = []string{"small trade beyond cover with a call overdue passed"}
)

// misbehaviour is a simulation of thin, greedy and careless parties on a flat market, where the model can judge money too.
type misbehaviour struct {
	*simulation
	guarded bool
	// debtor is this week's member that runs up losses, and cutOff is set while its bank pays nothing.
	debtor string
	cutOff bool
	// requests are the withdrawals that wait for 09:30.
	requests []request
	// rightClose is the rupee's rate while the house has a wrong one.
	rightClose decimal.Decimal
	references int
}

func TestHousePaysOutOnlyWhatItHasReceived(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		for run, kind := range []string{"unguarded", "guarded"} {
			t.Run(fmt.Sprint("seed ", seed, " ", kind), func(t *testing.T) {
				t.Parallel()
				s := &simulation{T: t, random: rand.New(rand.NewPCG(seed, uint64(100+run))), hashesDaily: true}
				defer s.sayWhere(seed)
				s.found(seed)
				m := &misbehaviour{simulation: s, guarded: kind == "guarded"}
				m.step("founding", m.found)
				m.run()
			})
		}
	}
}

var securities = map[string]model.Security{
	"US0000000002": {Currency: "USD", Price: 1, Haircut: 0.02},
	"DE0000000009": {Currency: "EUR", Price: 0.98, Haircut: 0.04},
}

func (m *misbehaviour) found() {
	m.house.Change(func(tx *book.Tx) error {
		on := m.guarded
		tx.SetSafeguards(book.Safeguards{CapVenueShortfall: on, RejectOffMarket: on, HoldDoubtfulClose: on, ConfirmUnusualPrices: on})
		err := bePlain(tx)
		for _, member := range members {
			err = errors.Join(err, collateral.Choose(tx, collateral.Choices{Member: spec.PartyCode(member), BankOff: true}))
		}
		for _, account := range accounts {
			cash := book.Cash(enginetest.Account(account))
			tx.Post(book.Entry{Kind: "repayment", From: cash, To: book.Bank, Money: spec.Dollars(tx.Balance(cash, spec.USD))})
		}
		for isin, security := range securities {
			_, refusal := collateral.SetSecurity(tx, collateral.Security{
				ISIN: isin, Currency: spec.Currency(security.Currency), Price: percent(security.Price), Haircut: percent(security.Haircut),
			})
			err = errors.Join(err, refusal)
		}
		return err
	})
	m.house.Must(m.load(spotPrices(m.spot, true)))
	m.flattenMarket()
	_, err := m.house.Runs.Now(m.Context(), m.house.Schedule, operator.By)
	m.house.Must(err)
	m.replay()
	m.accounts = model.NewAccounts(m.model, m.audit.boundary, m.openingHistory(), m.rates())
	m.accounts.Guarded, m.accounts.Names, m.accounts.Securities, m.accounts.Missed = m.guarded, accounts, securities, m.missedPayIn
	m.accounts.Late = m.isLate
	for _, account := range accounts {
		m.bring(account, "USD", 3e6)
	}
}

func percent(fraction float64) decimal.Decimal { return decimal.NewFromFloat(fraction).Shift(2) }

// bePlain turns off what the model leaves out: moves of interest rates and volatilities, most add-ons,
// the buffer's growth, interest, fees and mandatory swaps.
func bePlain(tx *book.Tx) error {
	for key, day := range market.History.All(tx.Freeze()) {
		market.History.Put(tx, key, &market.Day{Date: day.Date, PerUSD: day.PerUSD})
	}
	risk, prices := margin.SettingsOf(tx.State), market.SettingsOf(tx.State)
	risk.Scenarios, risk.RateProxy, risk.EmergingRateProxy, risk.VolatilityProxy = model.Scenarios, 0, 0, 0
	risk.Depreciation, risk.Appreciation, risk.FundingBasisPoints = 0, 0, 0
	clear(risk.LiquidityBasisPoints[:])
	clear(risk.EmergingLiquidityBasisPoints[:])
	prices.SandboxMoves = false
	cover, contributions, deliveries := collateral.DefaultSettings(), fund.DefaultSettings(), delivery.DefaultSettings()
	cover.BufferCap, contributions.InterestSpread, deliveries.SwapLimit = decimal.Zero, decimal.Zero, decimal.Zero
	return errors.Join(margin.SetSettings(tx, risk), market.SetSettings(tx, prices), collateral.SetSettings(tx, cover),
		fund.SetSettings(tx, contributions), delivery.SetSettings(tx, deliveries), treasury.SetSettings(tx, treasury.Settings{}))
}

func (m *misbehaviour) openingHistory() (history []model.Rates) {
	for _, day := range market.History.All(m.house.View()) {
		rates := model.Rates{}
		for currency := range m.spot {
			rates[currency] = 1 / day.PerUSD[spec.Currency(currency)]
		}
		history = append(history, rates)
	}
	return history
}

// run gives each member in turn a week as the debtor, and a few more if something has not happened yet. The last debtor defaults.
func (m *misbehaviour) run() {
	const spareWeeks = 6
	wanted := slices.Concat(allMisbehaviour, onlyUnguarded)
	if m.guarded {
		wanted = slices.Concat(allMisbehaviour, onlyGuarded)
	}
	turn, least := m.random.IntN(len(members)), max(1, *days/20)
	week := func(isLast bool) {
		turn++
		m.debtor = members[turn%len(members)]
		for weekday := range 5 {
			m.day(weekday, isLast)
		}
	}
	isUnseen := func(kind string) bool { return m.model.Seen[kind] == 0 }
	for weeks := 0; weeks < least || weeks < least+spareWeeks && slices.ContainsFunc(wanted, isUnseen); weeks++ {
		week(false)
	}
	week(true)
	m.collapse()
	m.insistOn(append(wanted, "withdrawal in a default", "auction", "default closed"))
}

// day is one of a week in which the debtor's bank stops paying on the second day and, unless it is the last, pays again on the fifth.
func (m *misbehaviour) day(weekday int, isLast bool) {
	m.cutOff = weekday > 0 && (weekday < 4 || isLast)
	if m.steps > 1 {
		m.morning()
	}
	m.misbehave()
	m.step("day run", m.dayRun)
	m.step("calls", m.payCalls)
	switch weekday {
	case 0:
		m.step("sale of euros", m.sellEuros)
	case 1:
		m.step("flood", func() { m.flood(10 + m.random.IntN(15)) })
	}
	m.afternoon()
	m.misbehave()
	m.step("end of day", func() { m.endOfDay(weekday) })
	m.step("calls", m.payCalls)
	m.step("withdrawals at night", m.takeEverything)
	if weekday == 0 {
		m.step("flood at night", func() { m.flood(6) })
	}
}

func (m *misbehaviour) morning() {
	m.step("funding", func() {
		m.advanceTo(7, 30)
		m.model.Morning()
		m.model.Cut(true, m.expiryPrices)
	})
	m.step("pay-ins", m.payIn)
	m.step("banks open", func() {
		if m.advanceTo(8, 45); m.accounts != nil {
			m.replay() // Pay-outs come first, and what they retain is cover.
			m.accounts.OpenBanks()
		}
	})
	m.step("late payments", func() {
		m.payIn()
		m.payCalls()
		m.cancelCalls()
	})
	m.step("withdrawals in the morning", m.takeEverything)
	if m.oneIn(2) {
		m.step("correction in time", m.correctClose)
	}
	m.step("withdrawals are paid", m.followWithdrawals)
	m.step("correction", m.correctClose)
}

func (m *misbehaviour) afternoon() {
	m.step("New York cut", func() {
		m.advanceTo(17, 0)
		m.model.Cut(false, m.expiryPrices)
		m.publishFixings()
	})
}

func (m *misbehaviour) advanceTo(hour, minute int) {
	m.advance(m.today().At(hour, minute, spec.London))
}

func (m *misbehaviour) misbehave() {
	deeds := []struct {
		name string
		do   func()
	}{
		{"trades", m.tradeNearTheMarket},
		{"block", m.tradeBlock},
		{"trade off the market", m.tradeOffTheMarket},
		{"collateral", m.bringCollateral},
		{"cancellation", m.cancelGain},
		{"transfer", m.carryAway},
	}
	for _, i := range m.random.Perm(len(deeds)) {
		m.step(deeds[i].name, deeds[i].do)
	}
}

// collapse declares the debtor's default and sees it through, while the others take what they can.
// The model's accounts know nothing of a default, so from here only the boundary judges money.
func (m *misbehaviour) collapse() {
	var f *failure
	day := func(name string, do func()) {
		m.morning()
		m.step(name, do)
		m.afternoon()
		m.step("end of day", func() { m.endOfDay(0) })
		m.step("calls", m.payCalls)
		m.step("withdrawals at night", m.takeEverything)
	}
	day("declaration", func() {
		m.accounts = nil
		f = m.declareAsItIs(m.debtor)
		f.missedCalls = true
	})
	day("a day in default", func() {})
	day("sale", func() { m.sellAll(f, pick(m.simulation, defaults.Layers()[2:])) })
	day("a day after the sale", func() {})
	day("a second day after the sale", func() {})
	day("close", func() {
		m.cutOff = false
		m.payCalls()
		m.closeDefault(f)
	})
	m.morning()
}

func (m *misbehaviour) reference() string {
	m.references++
	return fmt.Sprint("R", m.references)
}
