package api

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/forecast"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of fixings.
var (
	GetFixings = declare(http.MethodGet, "/v1/fixings", membersAndOperators.on(narrowed).with(people.View),
		"List settlement rates, and those that are due or missing", getFixings, pagesThrough("fixings"), versioned(fixingsRecord))
	PostFixing = declare(http.MethodPost, "/v1/fixings", operators.with(people.Risk),
		"Post or correct a settlement rate, and fix its contracts", postFixing, needsApproval, versioned(fixingsRecord))
	PostFixingsImport = declare(http.MethodPost, "/v1/fixings/import", operators.with(people.Risk),
		"Post a CSV file of settlement rates, all or nothing", postFixingsImport, takes(csvMedia), needsApproval, versioned(fixingsRecord))
	GetFixedContracts = declare(http.MethodGet, "/v1/fixings/settlements", membersAndOperators.on(memberFilter).with(people.View),
		"List the fixed contracts with their net settlement amounts", getFixedContracts)
	GetRateOptions = declare(http.MethodGet, "/v1/rate-options", membersAndOperators.on(shared).with(people.View),
		"List each currency's rate option, and the replacements to come", getRateOptions, versioned(rateOptionsRecord))
	PostRateOption = declare(http.MethodPost, "/v1/rate-options", operators.with(people.Risk),
		"Replace a discontinued rate option from a date", postRateOption, needsApproval, versioned(rateOptionsRecord))
)

// Fixings are the rates of a period, and whatever the caller's contracts still wait for.
type Fixings struct {
	Fixings []Rate        `json:"fixings"`
	Due     []fixing.Wait `json:"due"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// FixingsRequest selects a page of rates.
type FixingsRequest struct {
	Currency spec.Currency `query:"currency" help:"only this CURRENCY"`
	From     spec.Date     `query:"from" help:"the first DATE (default a month ago)"`
	To       spec.Date     `query:"to" help:"the last DATE"`
	Onward
}

// recentPeriod starts a month back unless it is told otherwise.
func (c *call) recentPeriod(from, to spec.Date) (spec.Period, error) {
	const usualDays = 31
	first := cmp.Or(from, cmp.Or(to, spec.BusinessDate(c.house.Now())).AddDays(-usualDays))
	if to != 0 && to < first {
		return spec.Period{}, spec.Invalid.Because("to is %s; it must not be before from, %s", to, first)
	}
	return spec.Period{First: first, Last: to}, nil
}

func getFixings(c *call, in FixingsRequest) (out Fixings, err error) {
	period, err := c.recentPeriod(in.From, in.To)
	if err != nil {
		return out, err
	}
	if in.Currency != "" {
		if in.Currency, err = spec.ParseCurrency(string(in.Currency)); err != nil {
			return out, spec.Invalid.Because("the parameter currency: %.100v", err)
		}
	}
	out.Due = slices.DeleteFunc(fixing.Waits(c.view, c.house.Now(), c.scope.member()), func(w fixing.Wait) bool {
		return in.Currency != "" && w.Currency != in.Currency
	})
	rates, err := fixing.ReadRates(c.ctx, c.house.Archives(), period, in.Currency)
	out.Fixings, out.Next = pageAfter(in.Onward, each(rates, func(row fixing.Rate) Rate { return Rate(row) }), func(r Rate) string { return fmt.Sprint(r.Date, "/", r.Currency) })
	return out, err
}

func postFixing(c *call, in With[fixing.Posting]) (fixing.Receipt, error) {
	receipts, err := c.house.Fixings().Post(c.ctx, c.cause("post fixing", fmt.Sprint(in.Body.Currency, " ", in.Body.Date)), in.Body)
	if err != nil {
		return fixing.Receipt{}, err
	}
	return receipts[0], nil
}

// FixingReceipts answer a file of rates, row by row.
type FixingReceipts struct {
	Fixings []fixing.Receipt `json:"fixings"`
}

// FixingsImportRequest is a CSV file of rates.
type FixingsImportRequest struct {
	// Name is what errors call the file.
	Name    string `query:"name" default:"the file"`
	Confirm bool   `query:"confirm"`
	Reason  string `query:"reason"`
	Body    Document
}

func postFixingsImport(c *call, in FixingsImportRequest) (FixingReceipts, error) {
	postings, err := fixing.ReadCSV(in.Name, in.Body)
	if err != nil {
		return FixingReceipts{}, err
	}
	for i := range postings {
		postings[i].Confirm, postings[i].Reason = in.Confirm, in.Reason
	}
	receipts, err := c.house.Fixings().Post(c.ctx, c.cause("import fixings", in.Name), postings...)
	return FixingReceipts{receipts}, err
}

// FixedContracts are those that have a rate and have yet to settle.
type FixedContracts struct {
	Settlements []FixedContract `json:"settlements"`
	Page
}

// FixedContract is what one comes to so far.
type FixedContract struct {
	fixing.Settlement
	// Forecast is what will be left of the net amount on the day, once each end of day before it has paid variation margin.
	Forecast decimal.Decimal `json:"forecast"`
}

// FixedContractsRequest selects a page of them.
type FixedContractsRequest struct {
	Member spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Onward
}

func getFixedContracts(c *call, in FixedContractsRequest) (page FixedContracts, _ error) {
	onTheDay := forecast.Settling(c.view, c.house.Now())
	page.Settlements, page.Page = pageOrAll(Paging(in.Onward), "settlements", func(yield func(string, FixedContract) bool) {
		for settlement := range fixing.SettlementsAfter(c.view, c.scope.member(), spec.ContractID(in.After)) {
			if !yield(string(settlement.Contract), FixedContract{settlement, onTheDay(settlement.Contract)}) {
				return
			}
		}
	})
	return page, nil
}

// RateOptions are the listed currencies, and the replacements that have yet to take effect.
type RateOptions struct {
	Listings     []spec.Listing    `json:"listings"`
	Replacements []RateReplacement `json:"replacements"`
}

func getRateOptions(c *call, _ None) (RateOptions, error) {
	return rateOptionsIn(c, c.view), nil
}

func postRateOption(c *call, in With[RateReplacement]) (RateOptions, error) {
	if err := c.after(c.house.Fixings().Replace(c.ctx, c.cause("replace rate option", in.Body.Reason), fixing.Replacement(in.Body))); err != nil {
		return RateOptions{}, err
	}
	return getRateOptions(c, None{})
}
