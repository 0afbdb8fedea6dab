package api

import (
	"net/http"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of each day's close.
var (
	GetCloses = declare(http.MethodGet, "/v1/market/closes", membersAndOperators.on(narrowed).with(people.View),
		"List the latest closes without their prices, newest first", getCloses, versioned(closesRecord))
	GetClose = declare(http.MethodGet, "/v1/market/closes/{date}", membersAndOperators.on(narrowed).with(people.View),
		"Show a day's close and its prices", getClose, versioned(closesRecord))
	PostCloseRelease = declare(http.MethodPost, "/v1/market/closes/{date}/release", operators.with(people.Risk),
		"Release a held close, and run its end of day", postCloseRelease, needsApproval, versioned(closesRecord))
	PostCloseCorrection = declare(http.MethodPost, "/v1/market/closes/{date}/corrections", operators.with(people.Risk),
		"Correct prices of a close, held or used", postCloseCorrection, needsApproval, versioned(closesRecord))
)

// Closes are the closes that the house keeps.
type Closes struct {
	Closes []Close `json:"closes"`
}

func getCloses(c *call, _ None) (Closes, error) {
	page := Closes{[]Close{}}
	for _, kept := range market.Closes(c.view) {
		kept.Snapshot, kept.Warnings = nil, nil
		page.Closes = append(page.Closes, c.seeClose(kept))
	}
	return page, nil
}

// CloseRequest names a close by its date.
type CloseRequest struct {
	Date spec.Date `path:"date"`
}

func getClose(c *call, in CloseRequest) (Close, error) {
	kept, found := market.CloseOn(c.view, in.Date)
	if !found {
		return Close{}, spec.NotFound.Because("the house keeps no close of %s; the market-data report has the prices of each day that has ended", in.Date)
	}
	return c.seeClose(kept), nil
}

// seeClose keeps the doubts from members, since they show which currencies others hold.
func (c *call) seeClose(kept market.Close) Close {
	if !c.scope.all {
		kept.Doubts = nil
	}
	return Close(kept)
}

func postCloseRelease(c *call, in CloseRequest) (Close, error) {
	if err := c.after(c.house.Runs.ReleaseClose(c.ctx, c.house.Schedule, c.party.Code, in.Date)); err != nil {
		return Close{}, err
	}
	return getClose(c, in)
}

// CloseCorrection gives the right prices of a close, as in a load.
type CloseCorrection struct {
	market.Prices
	Reason string `json:"reason" required:"true"`
}

// CorrectedClose answers a correction.
type CorrectedClose struct {
	// Corrected is false if the close had those prices already.
	Corrected bool  `json:"corrected"`
	Close     Close `json:"close"`
}

// CloseCorrectionRequest corrects the close of a date.
type CloseCorrectionRequest struct {
	Date spec.Date `path:"date"`
	Body CloseCorrection
}

func postCloseCorrection(c *call, in CloseCorrectionRequest) (CorrectedClose, error) {
	right, err := in.Body.Batch(c.view.Rules().Catalogue)
	if err != nil {
		return CorrectedClose{}, err
	}
	corrected, err := c.house.Runs.CorrectClose(c.ctx, c.house.Schedule, c.party.Code, in.Date, right, in.Body.Reason)
	if err := c.after(err); err != nil {
		return CorrectedClose{}, err
	}
	kept, _ := market.CloseOn(c.view, in.Date)
	kept.Date = in.Date
	return CorrectedClose{corrected, Close(kept)}, nil
}
