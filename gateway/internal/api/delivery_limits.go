package api

import (
	"encoding/json"
	"iter"
	"net/http"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of settlement limits.
var (
	GetLadder = declare(http.MethodGet, "/v1/ladder", membersAndOperators.on(memberFilter).with(people.View),
		"Show net amounts by date and currency against the limits", getLadder)
	GetSettlementEvents = declare(http.MethodGet, "/v1/settlement-events", membersAndOperators.on(memberFilter).with(people.View),
		"List settlement events, newest first", getSettlementEvents)
	GetMandatorySwaps = declare(http.MethodGet, "/v1/mandatory-swaps", membersAndOperators.on(memberFilter).with(people.View),
		"List the open mandatory swaps, each with its reason and its four amounts", getMandatorySwaps)
	GetSettlementLimits = declare(http.MethodGet, "/v1/members/{code}/settlement-limits", membersAndOperators.on(namedMember).with(people.View),
		"Show a member's settlement limits", getSettlementLimits, versioned(limitsRecord))
	PostSettlementLimits = declare(http.MethodPost, "/v1/members/{code}/settlement-limits", operators.on(namedMember).with(people.Risk),
		"Set a member's position limit or mandatory swap limit", postSettlementLimits, needsApproval, versioned(limitsRecord))
	PostLimitRequest = declare(http.MethodPost, "/v1/members/{code}/settlement-limits/request", members.on(namedMember).with(people.Risk),
		"Ask for a lower position limit", postLimitRequest, versioned(limitsRecord))
	PostLimitAnswer = declare(http.MethodPost, "/v1/members/{code}/settlement-limits/answer", operators.on(namedMember).with(people.Risk),
		"Approve or refuse a request for a lower position limit", postLimitAnswer, needsApproval, versioned(limitsRecord))
	PostReductionService = declare(http.MethodPost, "/v1/members/{code}/reduction-service", membersAndOperators.on(namedMember).with(people.Trade),
		"Opt in to the settlement reduction service, or out", postReductionService, needsApproval, versioned(limitsRecord))
)

// Ladder is what is still to be netted, by member, date and currency.
type Ladder struct {
	Rungs []delivery.Rung `json:"rungs"`
	Page
}

// LadderRequest narrows the ladder.
type LadderRequest struct {
	Member   spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Currency string         `query:"currency" help:"only this CURRENCY"`
	Paging
}

func getLadder(c *call, in LadderRequest) (Ladder, error) {
	currency, err := deliverableCurrency(c.view, in.Currency)
	if err != nil {
		return Ladder{}, err
	}
	rungs, page := pageOrAll(in.Paging, "rungs", rungsOf(c.view, c.scope.members(c.view), currency, in.After))
	return Ladder{rungs, page}, nil
}

// deliverableCurrency reads a filter, which may be empty.
func deliverableCurrency(view *book.State, text string) (spec.Currency, error) {
	currency := capitals(spec.Currency(text))
	if known := delivery.Currencies(view); currency != "" && !slices.Contains(known, currency) {
		return "", spec.Invalid.Because("the currency is %.40q; it must be one of %v", text, known)
	}
	return currency, nil
}

// rungsOf works out one member's ladder at a time, so a page costs only the members that are on it.
func rungsOf(view *book.State, members iter.Seq[*spec.Party], currency spec.Currency, after string) iter.Seq2[string, delivery.Rung] {
	first, _, _ := strings.Cut(after, ",")
	return func(yield func(string, delivery.Rung) bool) {
		for member := range members {
			if string(member.Code) < first {
				continue
			}
			for _, r := range delivery.Ladder(view, member.Code) {
				if (currency == "" || r.Currency == currency) && !yield(cursorOf(string(r.Member), r.Date.String(), string(r.Currency)), r) {
					return
				}
			}
		}
	}
}

// SettlementEvents are the latest breaches of position limits.
type SettlementEvents struct {
	Events []SettlementEventNow `json:"events"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// SettlementEventNow is an event and, while it is open, what it will come to.
type SettlementEventNow struct {
	SettlementEvent
	Outlook *delivery.Outlook `json:"outlook,omitempty"`
}

// SettlementEventsRequest selects a page of events.
type SettlementEventsRequest struct {
	Member spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Before string         `query:"before" help:"read on from the CURSOR that the last page gave"`
	Limit  int            `query:"limit" default:"50" min:"1" max:"10000" help:"the largest NUMBER to show"`
}

func getSettlementEvents(c *call, in SettlementEventsRequest) (SettlementEvents, error) {
	page, last, outlookOf := SettlementEvents{Events: []SettlementEventNow{}}, "", delivery.Outlooks(c.view)
	for row, err := range book.Rows(c.ctx, c.house.Archives(), delivery.Events.Key("").Table, book.Span{To: in.Before, Reverse: true}) {
		var event delivery.Event
		if err == nil {
			err = json.Unmarshal(row.Value, &event)
		}
		switch {
		case err != nil:
			return SettlementEvents{}, err
		case !c.scope.has(event.Member):
		case len(page.Events) == in.Limit:
			page.Next = last
			return page, nil
		default:
			shown := SettlementEventNow{SettlementEvent: SettlementEvent(event)}
			if event.Open {
				shown.Outlook = new(outlookOf(event))
			}
			page.Events, last = append(page.Events, shown), row.ID
		}
	}
	return page, nil
}

// MandatorySwaps are those that are open, oldest first.
type MandatorySwaps struct {
	Swaps []delivery.MandatorySwap `json:"swaps"`
	Page
}

func getMandatorySwaps(c *call, in PagingByMember) (all MandatorySwaps, _ error) {
	swaps, err := delivery.MandatorySwaps(c.ctx, c.view, c.house.Archives(), c.scope.member())
	all.Swaps, all.Page = pageOrAll(in.Paging, "swaps", keyed(swaps, func(s delivery.MandatorySwap) string { return string(s.Contract) }))
	return all, err
}

// SettlementLimits are a member's limits in each deliverable currency, in USD.
type SettlementLimits struct {
	Member           spec.PartyCode    `json:"member"`
	ReductionService bool              `json:"reduction_service"`
	Limits           []delivery.Limits `json:"limits"`
}

// HouseLimits changes the limits that it names, in USD, and leaves the other.
type HouseLimits struct {
	Currency      spec.Currency    `json:"currency" required:"true"`
	Position      *decimal.Decimal `json:"position,omitempty"`
	MandatorySwap *decimal.Decimal `json:"mandatory_swap,omitempty"`
}

// LimitRequest asks for a position limit, in USD, no higher than the house's.
type LimitRequest struct {
	Currency spec.Currency   `json:"currency" required:"true"`
	Position decimal.Decimal `json:"position" required:"true"`
}

// LimitAnswer is the house's answer to a LimitRequest.
type LimitAnswer struct {
	Currency spec.Currency `json:"currency" required:"true"`
	Approve  bool          `json:"approve" required:"true"`
}

// ReductionChoice opts in to the settlement reduction service, or out.
type ReductionChoice struct {
	Join bool `json:"join" required:"true"`
}

func settlementLimitsOf(s *book.State, member spec.PartyCode) SettlementLimits {
	all := SettlementLimits{Member: member, ReductionService: delivery.InReductionService(s, member)}
	for _, currency := range delivery.Currencies(s) {
		all.Limits = append(all.Limits, delivery.LimitsOf(s, member, currency))
	}
	return all
}

func getSettlementLimits(c *call, _ ByCode) (SettlementLimits, error) {
	return settlementLimitsOf(c.view, c.named.party.Code), nil
}

func postSettlementLimits(c *call, in ByCodeWith[HouseLimits]) (SettlementLimits, error) {
	return c.changeLimits("set settlement limits", func(tx *book.Tx, member spec.PartyCode) error {
		return delivery.SetLimits(tx, member, capitals(in.Body.Currency), in.Body.Position, in.Body.MandatorySwap)
	})
}

func postLimitRequest(c *call, in ByCodeWith[LimitRequest]) (SettlementLimits, error) {
	return c.changeLimits("request position limit", func(tx *book.Tx, member spec.PartyCode) error {
		return delivery.RequestLimit(tx, member, capitals(in.Body.Currency), in.Body.Position)
	})
}

func postLimitAnswer(c *call, in ByCodeWith[LimitAnswer]) (SettlementLimits, error) {
	return c.changeLimits("answer position limit request", func(tx *book.Tx, member spec.PartyCode) error {
		return delivery.AnswerRequest(tx, member, capitals(in.Body.Currency), in.Body.Approve)
	})
}

func postReductionService(c *call, in ByCodeWith[ReductionChoice]) (SettlementLimits, error) {
	return c.changeLimits("choose reduction service", func(tx *book.Tx, member spec.PartyCode) error {
		return delivery.JoinReductionService(tx, member, in.Body.Join)
	})
}

func (c *call) changeLimits(action string, change func(*book.Tx, spec.PartyCode) error) (SettlementLimits, error) {
	member := c.named.party.Code
	return decide(c, action, string(member), func(tx *book.Tx) (SettlementLimits, error) {
		err := change(tx, member)
		return settlementLimitsOf(tx.State, member), err
	})
}
