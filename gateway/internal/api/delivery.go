package api

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/forecast"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of funding and the liquidity fund.
var (
	GetFunding = declare(http.MethodGet, "/v1/funding", membersAndOperators.on(memberFilter).with(people.View),
		"Show the net deliverable payments of a date, or of today and every unfinished day", getFunding, usuallyExports("days.funding"))
	PostPayIn = declare(http.MethodPost, "/v1/funding/{date}/pay-ins", operators.with(people.Treasury),
		"Record that a member's bank has paid in", postPayIn, needsApproval)
	GetLiquidityFund = declare(http.MethodGet, "/v1/liquidity-fund", membersAndOperators.on(narrowed).with(people.View),
		"Show the liquidity fund", getLiquidityFund)
	PostLiquidityContribution = declare(http.MethodPost, "/v1/liquidity-fund/contributions", operators.with(people.Treasury),
		"Credit a contribution to the liquidity fund", onLiquidityFund("contribute liquidity", delivery.Contribute), needsApproval)
	PostLiquidityRepayment = declare(http.MethodPost, "/v1/liquidity-fund/repayments", operators.with(people.Treasury),
		"Repay a contribution to the liquidity fund", onLiquidityFund("repay liquidity", delivery.Repay), needsApproval)
)

// FundingDays are days of deliverable settlement, oldest first.
type FundingDays struct {
	Days []FundingDay `json:"days"`
	// Forecast is what a day that is still expected will come to. Its own rows count
	// only the variation margin that has been paid, and the options that have been exercised.
	Forecast []forecast.Total `json:"forecast,omitempty"`
}

// FundingRequest selects days of funding.
type FundingRequest struct {
	Member spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Date   spec.Date      `query:"date" help:"the settlement DATE (default today, and every unfinished day)"`
}

func getFunding(c *call, in FundingRequest) (FundingDays, error) {
	return c.funding(c.scope.member(), in.Date)
}

func (c *call) funding(member spec.PartyCode, asked spec.Date) (all FundingDays, _ error) {
	view, dates := c.view, []spec.Date{asked}
	if asked == 0 {
		dates = slices.Compact(append(delivery.OpenDates(view), spec.BusinessDate(c.house.Now())))
	}
	for _, date := range dates {
		day, err := delivery.ReadDay(c.ctx, view, c.house.Archives(), date, member)
		if err != nil {
			return FundingDays{}, err
		}
		all.Days = append(all.Days, FundingDay(day))
		if day.Stage == delivery.Expected {
			all.Forecast = append(all.Forecast, forecast.FundingOf(view, forecast.Request{Member: member, Now: c.house.Now(), Last: date})...)
		}
	}
	return all, nil
}

// BankPayment is cash that has passed between a member's bank and the house's. A reference moves it once.
type BankPayment struct {
	Member    spec.PartyCode  `json:"member" required:"true"`
	Currency  spec.Currency   `json:"currency" required:"true"`
	Amount    decimal.Decimal `json:"amount" required:"true"`
	Reference string          `json:"reference" required:"true"`
}

func (c *call) recordPayment(action string, in BankPayment, record func(*book.Tx, delivery.Payment) error) error {
	payment := delivery.Payment{Member: capitals(in.Member), Money: spec.Money{Currency: capitals(in.Currency), Amount: in.Amount}, Reference: in.Reference}
	return c.do(action, fmt.Sprintf("%s %s: %s", payment.Member, payment.Money, in.Reference), func(tx *book.Tx) error { return record(tx, payment) })
}

// PayInRequest records a pay-in for a settlement date.
type PayInRequest struct {
	Date spec.Date `path:"date"`
	Body BankPayment
}

func postPayIn(c *call, in PayInRequest) (FundingDays, error) {
	err := c.recordPayment("confirm pay-in", in.Body, func(tx *book.Tx, p delivery.Payment) error { return delivery.Confirm(tx, in.Date, p, c.party.Code) })
	if err != nil {
		return FundingDays{}, err
	}
	return c.funding(capitals(in.Body.Member), in.Date)
}

// LiquidityFund is the fund in each of its currencies. A member sees its own contributions only.
type LiquidityFund struct {
	Currencies []delivery.Fund `json:"currencies"`
}

func getLiquidityFund(c *call, _ None) (LiquidityFund, error) {
	return LiquidityFund{delivery.Funds(c.view, c.scope.member())}, nil
}

func onLiquidityFund(action string, record func(*book.Tx, delivery.Payment) error) func(*call, With[BankPayment]) (LiquidityFund, error) {
	return func(c *call, in With[BankPayment]) (LiquidityFund, error) {
		if err := c.recordPayment(action, in.Body, record); err != nil {
			return LiquidityFund{}, err
		}
		return getLiquidityFund(c, None{})
	}
}
