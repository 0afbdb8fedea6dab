package api

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of market data.
var (
	GetMarket = declare(http.MethodGet, "/v1/market", membersAndOperators.on(narrowed).with(people.View),
		"Show the last run's market, the composite now and each price's health", getMarket, versioned(loadedPricesRecord))
	PostMarket = declare(http.MethodPost, "/v1/market", operators.with(people.Risk),
		"Load prices for the next run, or history", postMarket, needsApproval, versioned(loadedPricesRecord))
	PostMarketImport = declare(http.MethodPost, "/v1/market/import", operators.with(people.Risk),
		"Load a CSV file of market data, or a zip of them, all or nothing", postMarketImport, takes(csvMedia, "application/zip"), needsApproval, versioned(loadedPricesRecord))
	PostQuotes = declare(http.MethodPost, "/v1/market/quotes", members.on(caller).with(people.Risk),
		"Contribute quotes", postQuotes)
)

// MarketRequest narrows the market's items.
type MarketRequest struct {
	// Item keeps the items whose names begin with it, such as USD/INR.
	Item string `query:"item"`
}

func getMarket(c *call, in MarketRequest) (market.Report, error) {
	report := c.inspectMarket()
	report.Items = slices.DeleteFunc(report.Items, func(h market.Health) bool {
		return !strings.HasPrefix(strings.ToUpper(h.Item), strings.ToUpper(in.Item))
	})
	if c.scope.all {
		return report, nil
	}
	return report.Anonymous(), nil
}

func (c *call) inspectMarket() market.Report {
	view := c.view
	model := margin.SettingsOf(view)
	return market.Inspect(view, c.house.Now(), model.Scenarios+model.HoldingDays)
}

func postMarket(c *call, in With[market.Prices]) (market.Summary, error) {
	batch, err := in.Body.Batch(c.view.Rules().Catalogue)
	if err != nil {
		return market.Summary{}, err
	}
	return c.loadMarket("load prices", batch)
}

// MarketImportRequest is a CSV file of market data, or a zip of them.
type MarketImportRequest struct {
	// Name is what errors call the file.
	Name    string `query:"name" default:"the file"`
	Confirm bool   `query:"confirm" help:"load figures that look like slips of units or direction"`
	Body    Document
}

func postMarketImport(c *call, in MarketImportRequest) (market.Summary, error) {
	batch, err := market.Import(in.Name, in.Body, c.view.Rules().Catalogue)
	if err != nil {
		return market.Summary{}, err
	}
	batch.Confirm = in.Confirm
	return c.loadMarket("import market data", batch)
}

func (c *call) loadMarket(action string, batch *market.Batch) (summary market.Summary, err error) {
	err = c.house.Bulk.ChangeHistory(c.ctx, registrar.Command{Cause: c.cause(action, ""), Decide: func(tx *book.Tx) (err error) {
		if summary, err = market.Load(tx, batch); schedule.DayIsEnding(tx.State, tx.Now) {
			summary.Notes = append(summary.Notes, fmt.Sprintf(
				"This came too late for the close of %s, and counts once that end of day has run; to change the close, correct it", tx.Today().AddHouseDays(-1)))
		}
		return err
	}})
	if err := c.after(err); err != nil {
		return market.Summary{}, err
	}
	summary.Lacking = c.inspectMarket().Lacking
	return summary, nil
}

// Quotes is a member's contribution.
type Quotes struct {
	Quotes []Quote `json:"quotes" required:"true"`
}

// Quote is a spec.Quote whose value cannot be left out and so taken for zero.
type Quote struct {
	Pair  spec.Pair       `json:"pair" required:"true"`
	Kind  spec.QuoteKind  `json:"kind" required:"true"`
	Tenor string          `json:"tenor,omitempty"`
	Value decimal.Decimal `json:"value" required:"true"`
}

func postQuotes(c *call, in With[Quotes]) (receipt market.Receipt, err error) {
	quotes := make([]spec.Quote, len(in.Body.Quotes))
	for i, quote := range in.Body.Quotes {
		quotes[i] = spec.Quote(quote)
	}
	screened := market.Screen(c.view, c.house.Now(), c.party.Code, spec.Contribution{Quotes: quotes})
	err = c.house.Do(c.ctx, registrar.Command{Cause: c.cause("quote", fmt.Sprint(len(quotes), " quotes")), Decide: func(tx *book.Tx) error {
		var refused *spec.Reason
		if receipt, refused = screened.Contribute(tx); refused != nil {
			return refused
		}
		return nil
	}})
	if err != nil {
		return market.Receipt{}, err
	}
	return receipt, nil
}
