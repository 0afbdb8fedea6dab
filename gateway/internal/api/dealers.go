package api

import (
	"net/http"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// GetDealerLiabilities is the route of the estimate for each dealer and branch.
var GetDealerLiabilities = declare(http.MethodGet, "/v1/dealer-liabilities", membersAndOperators.on(oneMemberFilter).with(people.View),
	"Estimate the liabilities of each of a member's dealers and branches", getDealerLiabilities)

// DealerLiabilities parts each of a member's house accounts by sub-account, in USD.
type DealerLiabilities struct {
	Member    spec.PartyCode    `json:"member"`
	Estimates []margin.Estimate `json:"estimates"`
	// Liabilities are those of the house accounts, and the sum of the shares.
	Liabilities decimal.Decimal `json:"liabilities"`
	Synthetic   bool            `json:"synthetic"`
}

func getDealerLiabilities(c *call, _ OfMember) (DealerLiabilities, error) {
	answer := DealerLiabilities{Member: c.scope.party, Estimates: []margin.Estimate{}, Synthetic: c.view.Rules().Sandbox}
	for _, account := range book.Accounts.Under(c.view, c.scope.prefix()) {
		if account.Kind.IsClient() {
			continue
		}
		var estimates []margin.Estimate
		err := c.inquire(func(q margin.Inquiry) (reason *spec.Reason) {
			estimates, reason = q.Estimates(account.ID)
			return reason
		})
		if err != nil {
			return answer, err
		}
		for _, estimate := range estimates {
			answer.Estimates, answer.Liabilities = append(answer.Estimates, estimate), answer.Liabilities.Add(estimate.Share)
		}
	}
	return answer, nil
}
