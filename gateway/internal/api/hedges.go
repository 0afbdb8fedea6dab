package api

import (
	"net/http"
	"strings"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// The routes of a defaulter's portfolios.
var (
	GetPortfolios = declare(http.MethodGet, "/v1/defaults/{code}/portfolios", operators.with(people.View),
		"List the portfolios that a defaulter still holds", getPortfolios)
	PostSplit = declare(http.MethodPost, "/v1/defaults/{code}/portfolios/{id}/split", operators.with(people.Risk),
		"Split a portfolio into risky and neutral parts", postSplit, needsApproval)
	GetSuggestedHedges = declare(http.MethodGet, "/v1/defaults/{code}/portfolios/{id}/hedges", operators.with(people.View),
		"Suggest the trades that would take away a portfolio's delta", getSuggestedHedges)
	PostHedge = declare(http.MethodPost, "/v1/defaults/{code}/hedges", operators.with(people.Risk),
		"Book a forward or an NDF as a hedge", postHedge, needsApproval)
	PostHedgeDocument = declare(http.MethodPost, "/v1/defaults/{code}/hedges/document", operators.with(people.Risk),
		"Book a hedge in any product from FIX or FpML", postHedgeDocument, takes(xmlMedia, fixMedia), needsApproval)
)

// Portfolios are a defaulter's, in order.
type Portfolios struct {
	Portfolios []defaults.Portfolio `json:"portfolios"`
}

func getPortfolios(c *call, in ByCode) (Portfolios, error) {
	list, err := defaults.Portfolios(c.view, c.house.Now(), capitals(in.Code))
	return Portfolios{list}, err
}

// PortfolioRequest names one of a defaulter's portfolios.
type PortfolioRequest struct {
	Code spec.PartyCode       `path:"code"`
	ID   defaults.PortfolioID `path:"id"`
}

func postSplit(c *call, in PortfolioRequest) (Portfolios, error) {
	if err := c.after(c.house.Defaults.Split(c.ctx, c.party.Code, capitals(in.Code), capitals(in.ID))); err != nil {
		return Portfolios{}, err
	}
	return getPortfolios(c, ByCode{in.Code})
}

func getSuggestedHedges(c *call, in PortfolioRequest) (defaults.Suggestion, error) {
	return defaults.SuggestHedges(c.view, c.house.Now(), capitals(in.Code), capitals(in.ID))
}

// Hedge is a trade that the house has made today for one of a defaulter's accounts.
type Hedge struct {
	// TradeID is the operators' own name for it, so that a repeat books nothing.
	TradeID      string         `json:"trade_id" required:"true"`
	Account      string         `json:"account" required:"true"`
	Counterparty spec.PartyCode `json:"counterparty" required:"true"`
	defaults.Outright
	// Confirm takes a price that looks like a slip, or is unusual.
	Confirm bool `json:"confirm,omitempty"`
}

func postHedge(c *call, in ByCodeWith[Hedge]) (ClearedTrade, error) {
	hedge := in.Body
	hedge.Side = capitals(hedge.Side)
	deal, fault := hedge.Deal(capitals(in.Code), capitals(hedge.Counterparty), spec.BusinessDate(c.house.Now()))
	if fault != nil {
		return ClearedTrade{}, fault
	}
	return c.hedge(accountID(in.Code, hedge.Account), spec.Submission{TradeID: strings.TrimSpace(hedge.TradeID), Deal: deal}, nil, hedge.Confirm)
}

// HedgeDocumentRequest is a hedge in FIX or FpML.
type HedgeDocumentRequest struct {
	Code    spec.PartyCode `path:"code"`
	Account string         `query:"account"`
	Confirm bool           `query:"confirm"`
	Body    Document
}

func postHedgeDocument(c *call, in HedgeDocumentRequest) (ClearedTrade, error) {
	if in.Account == "" {
		return ClearedTrade{}, spec.Invalid.Because("the parameter account is missing; name the defaulter's account that is hedged, such as %s", spec.HouseAccount)
	}
	trade, message, err := readOneTrade(in.Body)
	if err != nil {
		return ClearedTrade{}, err
	}
	return c.hedge(accountID(in.Code, in.Account), trade.Submission, message, in.Confirm)
}

func (c *call) hedge(account spec.AccountID, trade spec.Submission, message []byte, confirmed bool) (ClearedTrade, error) {
	id, err := c.house.Defaults.Confirming(confirmed).Hedge(c.ctx, journal.Cause{By: c.party.Code, Message: message}, account, trade)
	return c.tradeAfter(id, err)
}
