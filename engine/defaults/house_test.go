package defaults_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var account = enginetest.Account

// m reads an amount in millions.
func m(millions string) decimal.Decimal { return spectest.Decimal(millions).Shift(6) }

// house has five members. Each contributes a fifth of the floor, USD 14 million,
// and DDD as much again for its tolerance, so the fund is 84 million. The
// house's capital is 10 million.
type house struct{ *enginetest.House }

func newHouse(t *testing.T) house {
	t.Helper()
	t.Parallel()
	return widen(enginetest.New(t), "DDD", "EEE")
}

func widen(h *enginetest.House, joiners ...spec.PartyCode) house {
	h.Change(func(tx *book.Tx) (err error) {
		for _, code := range joiners {
			member := *tx.Party("AAA")
			if member.Code, member.FCM = code, code == "FCM"; member.FCM {
				member.Products = []spec.Product{spec.NDF, spec.NDO}
			}
			id := spec.AccountID{Member: code, Name: spec.HouseAccount}
			err = errors.Join(err, roster.Apply(tx, roster.Change{Parties: []spec.Party{member}}))
			err = errors.Join(err, roster.Deposit(tx, id, spec.Money{Currency: spec.USD, Amount: m("2000")}, "opening"))
		}
		err = errors.Join(err, collateral.Choose(tx, collateral.Choices{Member: "DDD", Tolerance: true, LoweredLimit: new(m("14"))}))
		for _, share := range fund.Shares(tx.State) {
			fund.Draw(tx, share.Member, share.Held, book.Bank, "refounding", "")
		}
		fund.Found(tx)
		risk := margin.DefaultSettings()
		risk.Scenarios, risk.Tail = 50, 2 // These tests pass many days, and need no fine margin.
		return errors.Join(err, margin.SetSettings(tx, risk), run.SetTimetable(tx, run.Timetable{Minutes: []int{12 * 60}}))
	})
	return house{h}
}

func (h house) today() spec.Date { return spec.BusinessDate(h.Now()) }

func (h house) nextMorning() { h.AdvanceTo(h.today().AddHouseDays(1).At(10, 0, spec.London)) }

func (h house) cash(id string) decimal.Decimal {
	return h.View().Balance(book.Cash(account(id)), spec.USD)
}

func (h house) setCash(id string, amount decimal.Decimal) {
	h.Change(func(tx *book.Tx) error {
		purse := book.Cash(account(id))
		tx.Post(book.Entry{Kind: "test", From: book.Bank, To: purse, Money: spec.Money{Currency: spec.USD, Amount: amount.Sub(tx.Balance(purse, spec.USD))}})
		return nil
	})
}

// ndf returns the first eligible NDF from three months on.
func (h house) ndf(currency spec.Currency, millions, rate string) spec.Terms {
	rules := h.View().Eligibility()
	for settles := h.today().AddMonths(3); ; settles++ {
		terms := rules.WithDefaults(spec.Terms{
			Product: spec.NDF, TradeDate: h.today(), Pair: spec.MarketPair(spec.USD, currency), ValuationDate: settles.AddHouseDays(-2),
			Leg: spec.Leg{BaseAmount: m(millions), QuoteAmount: m(millions).Mul(spectest.Decimal(rate)), SettlementDate: settles},
		})
		if len(rules.Check(terms, h.today())) == 0 {
			return terms
		}
	}
}

// buy has a party buy dollars against rupees.
func (h house) buy(buyer, seller, millions string) *spec.Trade {
	h.TB.Helper()
	return h.Register(enginetest.Between(buyer, seller, h.ndf("INR", millions, "96")))
}

func (h house) setSpot(pair, rate string) {
	h.Change(func(tx *book.Tx) error {
		batch, err := market.Prices{Spot: map[string]decimal.Decimal{pair: spectest.Decimal(rate)}, Confirm: true}.Batch(tx.Rules().Catalogue)
		if err == nil {
			_, err = market.Load(tx, batch)
		}
		return err
	})
}

func (h house) switchBankOff(member spec.PartyCode) {
	h.Change(func(tx *book.Tx) error {
		choices := collateral.ChoicesOf(tx.State, member)
		choices.BankOff = true
		return collateral.Choose(tx, choices)
	})
}

func (h house) declare(member spec.PartyCode) {
	h.TB.Helper()
	h.Must(h.Defaults.Declare(h.TB.Context(), "OPS", member, "it has not paid"))
}

// bids are prices in millions, by member.
type bids map[spec.PartyCode]string

func (h house) open(member spec.PartyCode, portfolio defaults.PortfolioID) defaults.AuctionID {
	h.TB.Helper()
	id, err := h.Defaults.OpenAuction(h.TB.Context(), "OPS", member, portfolio, h.Now().Add(time.Minute))
	h.Must(err)
	return id
}

func (h house) closeBidding() { h.AdvanceTo(h.Now().Add(time.Minute)) }

func (h house) auction(member spec.PartyCode, portfolio defaults.PortfolioID, prices bids) {
	h.TB.Helper()
	id := h.open(member, portfolio)
	for _, bidder := range slices.Sorted(maps.Keys(prices)) {
		h.Must(h.Defaults.PlaceBid(h.TB.Context(), bidder, id, "", m(prices[bidder])))
	}
	h.closeBidding()
	h.Must(h.Defaults.Award(h.TB.Context(), "OPS", id))
}

func (h house) statement(member, to spec.PartyCode) defaults.Statement {
	h.TB.Helper()
	statement, err := defaults.StatementOf(h.View(), h.View().Party(to), member)
	h.Must(err)
	return statement
}

// borne has amounts in millions, by layer and payer.
type borne map[string]string

var shortNames = map[defaults.Layer]string{
	defaults.OwnMargin: "margin", defaults.HouseSurplus: "surplus", defaults.OwnContribution: "own", defaults.HouseCapital: "capital",
	defaults.Contributions: "funded", defaults.Unfunded: "unfunded", defaults.Haircuts: "haircut",
}

func (h house) expectBorne(member spec.PartyCode, want borne) {
	h.TB.Helper()
	statement, got := h.statement(member, "OPS"), borne{}
	sum := statement.Uncovered
	for _, share := range statement.Shares {
		payer := strings.TrimSpace(shortNames[share.Layer] + " " + cmp.Or(share.Account.String(), string(share.Member)))
		if sum = sum.Add(share.Amount); !share.Amount.IsZero() {
			got[payer] = share.Amount.Shift(-6).String()
		}
	}
	if !statement.Uncovered.IsZero() {
		got["uncovered"] = statement.Uncovered.Shift(-6).String()
	}
	if !maps.Equal(got, want) || !sum.Equal(statement.Loss) {
		h.TB.Errorf("the loss of %s on %s is borne by\n%v, want\n%v", statement.Loss, member, got, want)
	}
	h.expect("the pool", h.View().Balance(book.Purse("house:default of "+member), spec.USD), statement.Uncovered.Neg())
	if faults := verify.Faults(verify.OpenBook(h.View())); len(faults) > 0 {
		h.TB.Error(faults)
	}
}

func (h house) expect(what string, got, want decimal.Decimal) {
	h.TB.Helper()
	if !got.Equal(want) {
		h.TB.Errorf("%s is %s, want %s", what, got, want)
	}
}

func (h house) expectRefusal(err error, code spec.Code, words string) {
	h.TB.Helper()
	if reason, refused := errors.AsType[*spec.Reason](err); !refused || reason.Code != code || !strings.Contains(reason.Text, words) {
		h.TB.Errorf("got %v, want %s with %q", err, code, words)
	}
}

// expectCalls takes each unpaid call of a default, as in "BBB 3.5".
func (h house) expectCalls(member spec.PartyCode, want string) {
	h.TB.Helper()
	var got []string
	for _, demand := range fund.Unpaid(h.View(), "default of "+string(member)) {
		got = append(got, fmt.Sprint(demand.Member, " ", demand.USD.Shift(-6)))
	}
	if strings.Join(got, ", ") != want {
		h.TB.Errorf("the calls are %q, want %q", got, want)
	}
}

func (h house) held(member spec.PartyCode) decimal.Decimal {
	return h.View().Balance(fund.Purse(member), spec.USD)
}

func (h house) contractsIn(id string) (contracts []*spec.Contract) {
	for _, contract := range book.Contracts.All(h.View()) {
		if contract.Account == account(id) {
			contracts = append(contracts, contract)
		}
	}
	return contracts
}

// fail has a member default with one NDF and so much collateral, and sells the NDF.
func (h house) fail(member spec.PartyCode, collateral string, prices bids) {
	h.TB.Helper()
	h.buy(string(member), "BBB", "10")
	h.setCash(string(member)+"/H", m(collateral))
	h.declare(member)
	h.auction(member, "H-USDINR-ND", prices)
}
