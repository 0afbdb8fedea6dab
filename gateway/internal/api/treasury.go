package api

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of the ledger, charges and conversions.
var (
	GetStatement = declare(http.MethodGet, "/v1/ledger", membersAndOperators.on(memberFilter).with(people.View),
		"Show a member's statement", getStatement, pagesThrough("entries"))
	GetTrialBalance = declare(http.MethodGet, "/v1/ledger/balances", operators.with(people.View),
		"Show the trial balance", getTrialBalance)
	GetCharges = declare(http.MethodGet, "/v1/charges", membersAndOperators.on(memberFilter).with(people.View),
		"Show interest and fees accrued so far, and past invoices", getCharges, pagesThrough("invoices"), versioned(tariffRecord))
	PostTariff = declare(http.MethodPost, "/v1/members/{code}/tariff", operators.with(people.Admin),
		"Set a member's tariff", postTariff, needsApproval, versioned(tariffRecord))
	GetConversions = declare(http.MethodGet, "/v1/conversions", membersAndOperators.on(memberFilter).with(people.View),
		"List the conversions to STM that are waiting", getConversions, versioned(conversionsRecord))
	PostConversion = declare(http.MethodPost, "/v1/conversions", members.on(caller).with(people.Treasury),
		"Ask to convert an account to STM", postConversion, versioned(conversionsRecord))
	PostConversionDate = declare(http.MethodPost, "/v1/conversions/date", operators.with(people.Treasury),
		"Set the date of a conversion", postConversionDate, needsApproval, versioned(conversionsRecord))
)

// StatementRequest selects a page of a statement.
type StatementRequest struct {
	Member  spec.PartyCode `query:"member" help:"the CODE of the member, for an operator"`
	Account string         `query:"account" help:"only this ACCOUNT, such as H or AAA/H"`
	Purse   string         `query:"purse" help:"only purses of this KIND, such as cash"`
	From    spec.Date      `query:"from" help:"the first DATE (default 31 days before the last)"`
	To      spec.Date      `query:"to" help:"the last DATE"`
	Offset  int            `query:"offset" min:"0" max:"1000000000" help:"the NUMBER of entries to skip"`
	Limit   int            `query:"limit" default:"1000" min:"1" max:"10000" help:"the largest NUMBER to show"`
}

func getStatement(c *call, in StatementRequest) (treasury.Statement, error) {
	const usualDays = 31
	account, err := c.narrowToAccount(in.Account)
	if err != nil {
		return treasury.Statement{}, err
	}
	if c.scope.all {
		return treasury.Statement{}, spec.Invalid.Because("a statement is one member's; name it in the parameter member")
	}
	first := cmp.Or(in.From, cmp.Or(in.To, spec.BusinessDate(c.house.Now())).AddDays(-usualDays))
	if in.To != 0 && in.To < first {
		return treasury.Statement{}, spec.Invalid.Because("to is %s; it must not be before from, %s", in.To, first)
	}
	selected := treasury.Selection{
		Member: c.scope.member(), Account: account, Purpose: strings.ToLower(in.Purse),
		Period: spec.Period{First: first, Last: in.To}, Offset: in.Offset, Limit: in.Limit,
	}
	if reason := checkPurpose(selected); reason != nil {
		return treasury.Statement{}, reason
	}
	return treasury.ReadStatement(c.ctx, c.view, c.house.Archives(), selected)
}

// checkPurpose refuses a mistyped filter, since an empty statement would say that no money has moved.
func checkPurpose(selected treasury.Selection) *spec.Reason {
	kinds := []string{"cash", "variation", "delivery", "premium", "liquidity", "fund"}
	if selected.Purpose != "" && !slices.Contains(kinds, selected.Purpose) && !strings.HasPrefix(selected.Purpose, "unfunded for ") {
		return spec.Invalid.Because("purse is %.40q; it must be one of %s, or unfunded for a defaulter's code", selected.Purpose, strings.Join(kinds, ", "))
	}
	return nil
}

// TrialBalance is the purses, and the sum of all of them in each currency, which must be zero.
type TrialBalance struct {
	Balances []Balance                         `json:"balances"`
	Sums     map[spec.Currency]decimal.Decimal `json:"sums"`
	Page
}

func getTrialBalance(c *call, in Paging) (TrialBalance, error) {
	trial := TrialBalance{Sums: map[spec.Currency]decimal.Decimal{}}
	for _, balance := range book.Balances.All(c.view) {
		trial.Sums[balance.Currency] = trial.Sums[balance.Currency].Add(balance.Amount)
	}
	trial.Balances, trial.Page = pageOrAll(in, "balances", func(yield func(string, Balance) bool) {
		for key, balance := range book.Balances.From(c.view, strings.ReplaceAll(in.After, ",", " ")) {
			// A cursor with no space in it needs no quotes in a shell.
			if !yield(strings.ReplaceAll(key, " ", ","), Balance(balance)) {
				return
			}
		}
	})
	return trial, nil
}

// Charges are what has accrued, and a page of invoices by month. A draft has no number.
type Charges struct {
	Accruals []Accrual `json:"accruals"`
	Invoices []Invoice `json:"invoices"`
	Page
}

// Accrual is a month so far. Interest is positive if the member receives it; it pays the charge.
type Accrual struct {
	Month            treasury.Month  `json:"month"`
	Account          spec.AccountID  `json:"account"`
	Currency         spec.Currency   `json:"currency"`
	Interest         decimal.Decimal `json:"interest"`
	SecuritiesCharge decimal.Decimal `json:"securities_charge"`
}

// ChargesRequest selects a page of invoices.
type ChargesRequest struct {
	ByMember
	Onward
}

func getCharges(c *call, in ChargesRequest) (Charges, error) {
	picked := pageFrom[Invoice](in.Onward)
	offer := func(invoice treasury.Invoice) {
		picked.offer(string(invoice.Month)+"/"+string(invoice.Member), Invoice(invoice))
	}
	month, _, _ := strings.Cut(in.After, "/")
	for member := range c.scope.members(c.view) {
		span, read := book.Prefix(string(member.Code)+"/"), 0
		span.From += month
		for invoice, err := range treasury.Invoices.Scan(c.ctx, c.house.Archives(), span) {
			if err != nil {
				return Charges{}, err
			}
			// The first may be the cursor's own, and one more than the page shows that there is a next.
			if offer(invoice); read > in.Limit {
				break
			}
			read++
		}
	}
	for _, draft := range treasury.Drafts.All(c.view) {
		if c.scope.has(draft.Member) {
			offer(draft)
		}
	}
	invoices, next := picked.page()
	return Charges{[]Accrual{}, invoices, Page{next, streamOf("accruals", c.accruals)}}, nil
}

func (c *call) accruals(yield func(string, Accrual) bool) {
	for key, a := range treasury.Accruals.All(c.view) {
		if c.scope.has(a.Account.Member) && !yield(key, Accrual{a.Month, a.Account, a.Currency, a.Interest().Amount, a.Charge().Amount}) {
			return
		}
	}
}

// TariffChoice is "by trade" or "flat".
type TariffChoice struct {
	Tariff treasury.Tariff `json:"tariff" required:"true"`
}

func postTariff(c *call, in ByCodeWith[TariffChoice]) (TariffChoice, error) {
	return in.Body, c.house.Do(c.ctx, registrar.Command{Cause: c.cause("set tariff", string(in.Code)), Decide: func(tx *book.Tx) error {
		return treasury.SetTariff(tx, capitals(in.Code), in.Body.Tariff)
	}})
}

// Conversions are those that have been asked for and have not happened yet.
type Conversions struct {
	Conversions []Conversion `json:"conversions"`
	Page
}

func getConversions(c *call, in PagingByMember) (waiting Conversions, _ error) {
	waiting.Conversions, waiting.Page = pageOrAll(in.Paging, "conversions", mapped(rowsIn(c, treasury.Conversions, in.After), func(row treasury.Conversion) Conversion { return Conversion(row) }))
	return waiting, nil
}

// ConversionRequest names one of the caller's accounts, such as H.
type ConversionRequest struct {
	Account string `json:"account" required:"true"`
}

// ConversionDate is the house's answer to a request.
type ConversionDate struct {
	Member  spec.PartyCode `json:"member" required:"true"`
	Account string         `json:"account" required:"true"`
	Date    spec.Date      `json:"date" required:"true"`
}

func postConversion(c *call, in With[ConversionRequest]) (Conversion, error) {
	id := spec.AccountID{Member: c.party.Code, Name: strings.ToUpper(in.Body.Account)}
	stored, err := decide(c, "ask for conversion", id.String(), func(tx *book.Tx) (treasury.Conversion, error) {
		return treasury.RequestConversion(tx, id)
	})
	return Conversion(stored), err
}

func postConversionDate(c *call, in With[ConversionDate]) (Conversion, error) {
	id := spec.AccountID{Member: capitals(in.Body.Member), Name: strings.ToUpper(in.Body.Account)}
	stored, err := decide(c, "set conversion date", id.String(), func(tx *book.Tx) (treasury.Conversion, error) {
		return treasury.ScheduleConversion(tx, id, in.Body.Date)
	})
	return Conversion(stored), err
}
