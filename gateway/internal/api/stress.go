package api

import (
	"net/http"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/gateway/internal/people"
)

// PostStress is the route of shocks.
var PostStress = declare(http.MethodPost, "/v1/stress", operators.with(people.View),
	"Revalue every account under shocks, changing nothing", postStress, onlyReads)

// Shocks are the moves to try.
type Shocks struct {
	Shocks []margin.Shock `json:"shocks" required:"true"`
}

// StressResult has each account's profit under each shock, in the order given.
type StressResult struct {
	Accounts  []margin.Stressed `json:"accounts"`
	Synthetic bool              `json:"synthetic"`
	// Shared counts the shares of the work that workers did.
	Shared int `json:"shared"`
}

func postStress(c *call, in With[Shocks]) (StressResult, error) {
	view := c.view
	accounts, shared, reason := margin.Stress(c.ctx, view, in.Body.Shocks, c.house.Runs.Pool)
	if reason != nil {
		return StressResult{}, reason
	}
	return StressResult{append([]margin.Stressed{}, accounts...), view.Rules().Sandbox, shared}, nil
}
