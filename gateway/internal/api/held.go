package api

import (
	"net/http"
	"strings"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// GetHeldBack is the route of gains that are held back.
var GetHeldBack = declare(http.MethodGet, "/v1/collateral/held-back", membersAndOperators.on(memberFilter).with(people.View),
	"Show the gains that cannot leave until the losers have paid", getHeldBack)

// HeldBack lists a member's unfunded gains, or for an operator everyone's.
type HeldBack struct {
	Gains []HeldGain `json:"gains"`
	Page
}

// HeldGain is cash that counts as cover, but may not leave the house.
type HeldGain struct {
	Account spec.AccountID `json:"account"`
	spec.Money
	// Date is that of the losses which have not been paid.
	Date   spec.Date `json:"date"`
	Reason string    `json:"reason"`
}

func getHeldBack(c *call, in PagingByMember) (all HeldBack, _ error) {
	held := collateral.HeldBack(c.view)
	first, _, _ := strings.Cut(in.After, ",")
	all.Gains, all.Page = pageOrAll(in.Paging, "gains", func(yield func(string, HeldGain) bool) {
		for key, account := range rowsIn(c, book.Accounts, first) {
			for i, hold := range held[account.ID] {
				if !yield(cursorOf(key, book.Serial(uint64(i))), HeldGain{account.ID, hold.Money, hold.Date, hold.Reason()}) {
					return
				}
			}
		}
	})
	return all, nil
}
