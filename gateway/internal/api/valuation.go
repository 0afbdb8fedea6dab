package api

import (
	"cmp"
	"iter"
	"net/http"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of contracts.
var (
	GetContracts = declare(http.MethodGet, "/v1/contracts", membersAndOperators.on(narrowed).with(people.View),
		"List open contracts with their values and sensitivities, oldest first", getContracts)
	GetContract = declare(http.MethodGet, "/v1/contracts/{id}", membersAndOperators.on(namedContract).with(people.View),
		"Show one contract with its value and sensitivities", getContract)
)

// ValuedContract is a contract and, while it is open, what it is worth to its member.
type ValuedContract struct {
	Contract
	ClearingID   spec.ClearingID `json:"clearing_id"`
	RegisteredAt time.Time       `json:"registered_at"`
	Terms        spec.Terms      `json:"terms"`
	// Origin is absent for a contract that was born of a novation.
	Origin spec.ContractOrigin `json:"origin,omitempty"`
	// Mark is what the member has received on the contract so far, and negative if it has paid.
	Mark      *spec.Money `json:"mark,omitempty"`
	Valuation *Valuation  `json:"valuation,omitempty"`
	// Unvalued says why an open contract has no valuation.
	Unvalued *spec.Reason `json:"unvalued,omitempty"`
}

// Valuation is a contract's worth on the market of the last margin run. A negative value is a loss.
type Valuation struct {
	AsOf      spec.Date `json:"as_of"`
	Synthetic bool      `json:"synthetic"`
	// Value is in the pair's margin currency, as the mark is.
	Value         spec.Money      `json:"value"`
	ValueUSD      decimal.Decimal `json:"value_usd"`
	Sensitivities Sensitivities   `json:"sensitivities"`
}

// Sensitivities are those of pricing.Risk, in USD to the cent.
type Sensitivities struct {
	Delta map[spec.Currency]decimal.Decimal `json:"delta"`
	Gamma decimal.Decimal                   `json:"gamma"`
	Vega  decimal.Decimal                   `json:"vega"`
	Theta decimal.Decimal                   `json:"theta"`
	Rates map[spec.Currency]decimal.Decimal `json:"rates"`
}

// Contracts is a page of open contracts, oldest first.
type Contracts struct {
	Contracts []ValuedContract `json:"contracts"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next spec.ContractID `json:"next,omitempty"`
}

// ContractsRequest selects a page of open contracts.
type ContractsRequest struct {
	After   spec.ContractID `query:"after" help:"only contracts that came after this CONTRACT_ID"`
	Limit   int             `query:"limit" default:"100" min:"1" max:"1000" help:"the largest NUMBER to show"`
	Member  spec.PartyCode  `query:"member" help:"only those of the member with this CODE"`
	Account string          `query:"account" help:"only this ACCOUNT, such as H or AAA/H"`
	Pair    spec.Pair       `query:"pair" help:"only this PAIR, such as USD/INR"`
	Product spec.Product    `query:"product" oneof:"NDF,NDO,SPOT,FORWARD,SWAP,OPTION" help:"only this PRODUCT, such as NDF"`
}

func (f ContractsRequest) matches(contract *spec.Contract) bool {
	is := func(wanted, name string) bool { return wanted == "" || strings.EqualFold(wanted, name) }
	account, terms := contract.Account, &contract.Terms
	return is(string(f.Member), string(account.Member)) && cmp.Or(f.Product, terms.Product) == terms.Product &&
		(cmp.Or(f.Pair, terms.Pair) == terms.Pair || f.Pair.Inverse() == terms.Pair) &&
		(is(f.Account, account.Name) || is(f.Account, account.String()))
}

// candidates yields, from a contract on, the shortest list of open contracts that has all that the request selects.
func (f ContractsRequest) candidates(c *call, first spec.ContractID) iter.Seq[*spec.Contract] {
	member, name, whole := strings.Cut(strings.ToUpper(f.Account), "/")
	if !whole {
		member, name = string(cmp.Or(c.scope.member(), capitals(f.Member))), member
	}
	switch account := (spec.AccountID{Member: spec.PartyCode(member), Name: name}); {
	case member == "" || !c.scope.has(account.Member):
		return c.scope.contracts(c.view, first)
	case name == "":
		return c.view.ContractsOf(account.Member, first)
	default:
		return c.view.ContractsIn(account, first)
	}
}

// getContracts reads on until the page is full, so a page is short only if it is the last.
func getContracts(c *call, in ContractsRequest) (Contracts, error) {
	after := spec.ContractID(strings.ToUpper(string(in.After)))
	valuer, page := newValuer(c.view), Contracts{Contracts: []ValuedContract{}}
	var found []*spec.Contract
	for contract := range in.candidates(c, after) {
		if contract.ID == after || !in.matches(contract) {
			continue
		}
		if len(found) == in.Limit {
			page.Next = found[in.Limit-1].ID
			break
		}
		found = append(found, contract)
	}
	err := book.WithProvenance(c.ctx, c.house.Archives(), found)
	for _, contract := range found {
		page.Contracts = append(page.Contracts, valuer.open(contract))
	}
	return page, err
}

func getContract(c *call, _ ByID[spec.ContractID]) (ValuedContract, error) {
	if _, open := book.Contracts.Get(c.view, string(c.named.contract.ID)); open {
		return newValuer(c.view).open(c.named.contract), nil
	}
	ended := withoutValue(c.named.contract)
	err := c.amend(&ended.Contract)
	return ended, err
}

// contract returns the open or ended contract with an ID or a UTI, whoever's it is, or nil.
func (c *call) contract(name string) (_ *spec.Contract, err error) {
	parts := contractPattern.FindStringSubmatch(name)
	if parts == nil {
		return nil, nil
	}
	contract, found := book.Contracts.Get(c.view, parts[1])
	if !found {
		contract, found, err = book.EndedContracts.Read(c.ctx, c.house.Archives(), parts[1])
	}
	if !found || name != parts[1] && name != contract.UTI {
		return nil, err
	}
	only := []*spec.Contract{contract}
	err = book.WithProvenance(c.ctx, c.house.Archives(), only)
	return only[0], err
}

func withoutValue(c *spec.Contract) ValuedContract {
	holder := Holder{c.Side, c.Account.Member, c.Account.Name, c.SubAccount, c.UTI}
	return ValuedContract{
		Contract:   Contract{ID: c.ID, Holder: holder, Provenance: c.Provenance, Status: c.Status, EndedAt: c.EndedAt, SettlementAmount: c.SettlementAmount},
		ClearingID: c.Trade, RegisteredAt: c.RegisteredAt, Terms: c.Terms, Origin: c.Origin,
	}
}

// valuer values contracts on one frozen view.
type valuer struct {
	view   *book.State
	prices *market.Market
	// missing says why prices is nil.
	missing *spec.Reason
}

func newValuer(view *book.State) valuer {
	basis := market.Basis.Value(view)
	if basis == nil {
		return valuer{view, nil, spec.NoMarketData.Because("the house has no market data")}
	}
	prices, err := market.Build(basis)
	if err != nil {
		return valuer{view, nil, spec.NoMarketData.Because("the house's market is unusable: %v", err)}
	}
	return valuer{view, prices, nil}
}

func (v valuer) open(contract *spec.Contract) ValuedContract {
	valued := withoutValue(contract)
	valued.Mark = new(variation.Mark(v.view, contract))
	valued.Valuation, valued.Unvalued = v.value(contract)
	return valued
}

func (v valuer) value(contract *spec.Contract) (*Valuation, *spec.Reason) {
	if v.prices == nil {
		return nil, v.missing
	}
	value, unvalued := pricing.Value(v.prices, contract)
	risk, unmeasured := pricing.Sensitivities(v.prices, contract)
	if reason := cmp.Or(unvalued, unmeasured); reason != nil {
		return nil, reason
	}
	return &Valuation{
		AsOf: v.prices.AsOf(), Synthetic: market.Basis.Value(v.view).Synthetic,
		Value: spec.MoneyOf(value.Currency, value.Amount), ValueUSD: toTheCent(value.USD),
		Sensitivities: Sensitivities{eachToTheCent(risk.Delta), toTheCent(risk.Gamma), toTheCent(risk.Vega), toTheCent(risk.Theta), eachToTheCent(risk.Rates)},
	}, nil
}

func toTheCent(usd float64) decimal.Decimal { return spec.MoneyOf(spec.USD, usd).Amount }

func eachToTheCent(usd map[spec.Currency]float64) map[spec.Currency]decimal.Decimal {
	rounded := make(map[spec.Currency]decimal.Decimal, len(usd))
	for currency, amount := range usd {
		rounded[currency] = toTheCent(amount)
	}
	return rounded
}
