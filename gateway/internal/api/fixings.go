package api

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"

	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/spec"
)

func fixingsRoutes() []Route {
	return []Route{
		route(http.MethodGet, "/v1/fixings", membersAndOperators, "List settlement rates, and those that are due or missing", getFixings),
		route(http.MethodPost, "/v1/fixings", operators, "Post or correct a settlement rate, and fix its contracts", postFixing),
		route(http.MethodPost, "/v1/fixings/import", operators, "Post a CSV file of settlement rates, all or nothing", postFixingsImport),
		route(http.MethodGet, "/v1/fixings/settlements", membersAndOperators, "List the fixed contracts with their net settlement amounts", getFixedContracts),
		route(http.MethodGet, "/v1/rate-options", membersAndOperators, "List each currency's rate option, and the replacements to come", getRateOptions),
		route(http.MethodPost, "/v1/rate-options", operators, "Replace a discontinued rate option from a date", postRateOption),
	}
}

// Fixings are the rates of a period, and whatever the caller's contracts still wait for.
type Fixings struct {
	Fixings []fixing.Rate `json:"fixings"`
	Due     []fixing.Wait `json:"due"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

type fixingsRequest struct {
	Currency spec.Currency `query:"currency"`
	From     spec.Date     `query:"from"`
	To       spec.Date     `query:"to"`
	onward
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

// callingMember returns the member to whose contracts the caller is confined, or nothing for an operator.
func (c *call) callingMember() spec.PartyCode {
	if c.isOperator() {
		return ""
	}
	return c.party.Code
}

func getFixings(c *call, in fixingsRequest) (out Fixings, err error) {
	period, err := c.recentPeriod(in.From, in.To)
	if err != nil {
		return out, err
	}
	if in.Currency != "" {
		if in.Currency, err = spec.ParseCurrency(string(in.Currency)); err != nil {
			return out, spec.Invalid.Because("the parameter currency: %.100v", err)
		}
	}
	out.Due = slices.DeleteFunc(fixing.Waits(c.house.View(), c.house.Now(), c.callingMember()), func(w fixing.Wait) bool {
		return in.Currency != "" && w.Currency != in.Currency
	})
	rates, err := fixing.ReadRates(c.ctx, c.house.Archives(), period, in.Currency)
	out.Fixings, out.Next = pageAfter(in.onward, rates, func(r fixing.Rate) string { return fmt.Sprint(r.Date, "/", r.Currency) })
	return out, err
}

func postFixing(c *call, in struct{ Body fixing.Posting }) (fixing.Receipt, error) {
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

type fixingsImportRequest struct {
	// Name is what errors call the file.
	Name    string `query:"name" default:"the file"`
	Confirm bool   `query:"confirm"`
	Reason  string `query:"reason"`
	Body    Document
}

func postFixingsImport(c *call, in fixingsImportRequest) (FixingReceipts, error) {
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
	Settlements []fixing.Settlement `json:"settlements"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

func getFixedContracts(c *call, in onward) (page FixedContracts, _ error) {
	page.Settlements, page.Next = pageAfter(in, fixing.Settlements(c.house.View(), c.callingMember()), func(s fixing.Settlement) string { return string(s.Contract) })
	return page, nil
}

// RateOptions are the listed currencies, and the replacements that have yet to take effect.
type RateOptions struct {
	Listings     []spec.Listing       `json:"listings"`
	Replacements []fixing.Replacement `json:"replacements"`
}

func getRateOptions(c *call, _ none) (RateOptions, error) {
	view := c.house.View()
	return RateOptions{view.Rules().Catalogue.Listings, fixing.Replacements(view)}, nil
}

func postRateOption(c *call, in struct{ Body fixing.Replacement }) (RateOptions, error) {
	if err := c.house.Fixings().Replace(c.ctx, c.cause("replace rate option", in.Body.Reason), in.Body); err != nil {
		return RateOptions{}, err
	}
	return getRateOptions(c, none{})
}
