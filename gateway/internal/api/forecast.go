package api

import (
	"net/http"
	"slices"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/forecast"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// GetCashForecast is the route of all that is still to be paid.
var GetCashForecast = declare(http.MethodGet, "/v1/cash-forecast", membersAndOperators.on(memberFilter).with(people.View),
	"Show the cash to be paid and received, by day, currency and account", getCashForecast, pagesThrough("days"))

// CashForecast is a page of the amounts that are due from one date to another. Each is positive if the member receives it.
type CashForecast struct {
	From spec.Date       `json:"from"`
	To   spec.Date       `json:"to"`
	Days []forecast.Line `json:"days"`
	// Totals are of all the pages.
	Totals []forecast.Total `json:"totals"`
	Page
}

// CashForecastRequest narrows the forecast, and says how far it looks.
type CashForecastRequest struct {
	Member   spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Account  string         `query:"account" help:"only this ACCOUNT, such as H or AAA/H"`
	Currency string         `query:"currency" help:"only this CURRENCY"`
	Kind     forecast.Kind  `query:"kind" oneof:"call,funding,settlement,premium,withdrawal,fund contribution,fund repayment,fees,interest,fund interest,securities charge,settlement event fee" help:"only this KIND, such as funding"`
	Days     int            `query:"days" default:"10" min:"1" max:"260" help:"the NUMBER of business days after today"`
	Paging
}

func getCashForecast(c *call, in CashForecastRequest) (CashForecast, error) {
	currency, err := deliverableCurrency(c.view, in.Currency)
	if err != nil {
		return CashForecast{}, err
	}
	account, err := c.forecastAccount(in.Account)
	if err != nil {
		return CashForecast{}, err
	}
	now := c.house.Now()
	answer := CashForecast{From: spec.BusinessDate(now), To: spec.BusinessDate(now).AddHouseDays(in.Days)}
	lines, err := forecast.Read(c.ctx, c.view, c.house.Archives(), forecast.Request{Member: c.scope.member(), Now: now, Last: answer.To})
	lines = slices.DeleteFunc(lines, func(l forecast.Line) bool {
		return currency != "" && l.Currency != currency || in.Account != "" && l.Account != account || in.Kind != "" && l.Kind != in.Kind
	})
	answer.Totals = forecast.Totals(lines)
	answer.Days, answer.Page = pageOrAll(in.Paging, "days", keyed(lines, forecast.Line.Key))
	return answer, err
}

// forecastAccount refuses a mistyped filter, since an empty forecast would say that nothing is owed.
func (c *call) forecastAccount(text string) (spec.AccountID, error) {
	if text == "" {
		return spec.AccountID{}, nil
	}
	id, err := spec.ParseAccountID(capitals(text))
	if err != nil {
		id = spec.AccountID{Member: c.scope.member(), Name: capitals(text)}
	}
	if c.scope.has(id.Member) && c.view.Party(id.Member) != nil && id == collateral.FundAccount(id.Member) {
		return id, nil
	}
	if id.Member != "" {
		text = id.String()
	}
	err = c.findAccount(text)
	return c.named.account, err
}
