package api

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of deliverable options.
var (
	GetOptions = declare(http.MethodGet, "/v1/options", anyParty.on(agentFilter).with(people.View),
		"List open deliverable options, with their standing instructions", getOptions)
	PostExercise = declare(http.MethodPost, "/v1/options/{id}/exercise", membersAndAgents.on(byRule("The option's buyer and its agents")).with(people.Trade),
		"Exercise a bought option, or a part of it, at its cut", postExercise)
	PostAbandon = declare(http.MethodPost, "/v1/options/{id}/abandon", membersAndAgents.on(byRule("The option's buyer and its agents")).with(people.Trade),
		"Let a bought option expire at its cut", postAbandon)
	GetExerciseChoices = declare(http.MethodGet, "/v1/members/{code}/exercise", membersAndOperators.on(namedMember).with(people.View),
		"Show a member's agents, and whether its offsetting options expire", getExerciseChoices, versioned(exerciseRecord))
	PostOffsetting = declare(http.MethodPost, "/v1/members/{code}/exercise", membersAndOperators.on(namedMember).with(people.Trade),
		"Opt in to or out of the expiry of offsetting options", postOffsetting, needsApproval, versioned(exerciseRecord))
	PutAgent = declare(http.MethodPut, "/v1/members/{code}/agents/{agent}", membersAndOperators.on(namedMember).with(people.Admin),
		"Let a party instruct for a member", changeAgent("name agent", settlement.NameAgent), needsApproval, versioned(exerciseRecord))
	DeleteAgent = declare(http.MethodDelete, "/v1/members/{code}/agents/{agent}", membersAndOperators.on(namedMember).with(people.Admin),
		"Withdraw an agent", changeAgent("withdraw agent", settlement.WithdrawAgent), needsApproval, versioned(exerciseRecord))
	GetExpiryPrices = declare(http.MethodGet, "/v1/expiry-prices", membersAndOperators.on(shared).with(people.View),
		"List a day's expiry reference prices", getExpiryPrices, versioned(expiryPricesRecord))
	PostExpiryPrice = declare(http.MethodPost, "/v1/expiry-prices", operators.with(people.Risk),
		"Load or correct an expiry reference price", postExpiryPrice, needsApproval, versioned(expiryPricesRecord))
)

// OpenOption is a deliverable option that has not expired.
type OpenOption struct {
	Contract   spec.ContractID `json:"contract"`
	ClearingID spec.ClearingID `json:"clearing_id,omitempty"`
	spec.Booking
	Side   spec.Side       `json:"side"`
	Terms  spec.Terms      `json:"terms"`
	Strike decimal.Decimal `json:"strike"`
	// Expires is the instant of the cut.
	Expires     time.Time `json:"expires"`
	Instruction *Election `json:"instruction,omitempty"`
}

// OpenOptions are the first options to expire.
type OpenOptions struct {
	Options []OpenOption `json:"options"`
	// Count is how many there are, of which the limit may have left some out.
	Count int `json:"count"`
	Page
}

// OptionsRequest selects a page of options.
type OptionsRequest struct {
	Member spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Expiry spec.Date      `query:"expiry" help:"only the options that expire on this DATE"`
	After  string         `query:"after" help:"read on from the CURSOR that the last page gave"`
	Limit  int            `query:"limit" default:"1000" min:"1" max:"100000" help:"the largest NUMBER to show"`
}

func getOptions(c *call, in OptionsRequest) (OpenOptions, error) {
	asked, picked := capitals(in.Member), pageFrom[*spec.Contract](Onward{in.After, in.Limit})
	page := OpenOptions{Options: []OpenOption{}}
	for member := range c.view.PartiesIn(spec.RoleMember) {
		for _, side := range spec.Sides() {
			if (asked == "" || asked == member.Code) && c.scope.hasOptions(c.view, member.Code, side) {
				page.Count += offerOptions(c.view, picked, optionHolder(member.Code, side), in.Expiry)
			}
		}
	}
	first, next := picked.page()
	page.Page = Page{next, streamOf("options", mapped(slices.All(first), func(option *spec.Contract) OpenOption { return openOption(c.view, option) }))}
	return page, nil
}

// offerOptions counts a holder's options, and offers those that could be on the page. The index has them by date, but not by cut.
func offerOptions(view *book.State, picked *picker[*spec.Contract], holder string, expiry spec.Date) (count int) {
	first, last := datedTerm(holder, expiry), datedTerm(holder, cmp.Or(expiry, lastDate))
	from := first
	cursorCut, _, _ := strings.Cut(picked.cursor, "/")
	if cut, err := time.Parse(sortableInstant, cursorCut); err == nil {
		from = max(from, datedTerm(holder, spec.DateOf(cut)))
	}
	date, offered := "", 0
	for term, option := range optionsByExpiry.Between(view, from, last) {
		if term != date && offered > picked.limit {
			break
		}
		date = term
		if key := settlement.ExpiryOf(option).At().Format(sortableInstant) + "/" + string(option.ID); key > picked.cursor {
			picked.offer(key, option)
			offered++
		}
	}
	return optionsByExpiry.Count(view, first, last)
}

func openOption(s *book.State, contract *spec.Contract) OpenOption {
	option := OpenOption{
		Contract: contract.ID, ClearingID: contract.Trade, Booking: contract.Booking, Side: contract.Side,
		Terms: contract.Terms, Strike: contract.Terms.Rate(contract.Terms.Pair), Expires: settlement.ExpiryOf(contract).At(),
	}
	if election, stands := settlement.Elections.Get(s, string(contract.ID)); stands {
		option.Instruction = new(Election(election))
	}
	return option
}

func getExerciseChoices(c *call, _ ByCode) (settlement.Choices, error) {
	return settlement.ChoicesOf(c.view, c.named.party.Code), nil
}

// OffsettingChoice opts a member in or out.
type OffsettingChoice struct {
	ExpireOffsetting bool `json:"expire_offsetting" required:"true"`
}

func postOffsetting(c *call, in ByCodeWith[OffsettingChoice]) (settlement.Choices, error) {
	return c.chooseExercise("choose offsetting expiry", func(tx *book.Tx, member spec.PartyCode) error {
		settlement.ExpireOffsetting(tx, member, in.Body.ExpireOffsetting)
		return nil
	})
}

// AgentRequest names a member and its agent.
type AgentRequest struct {
	Code  spec.PartyCode `path:"code"`
	Agent spec.PartyCode `path:"agent"`
}

func changeAgent(action string, change func(tx *book.Tx, member, agent spec.PartyCode) error) func(*call, AgentRequest) (settlement.Choices, error) {
	return func(c *call, in AgentRequest) (settlement.Choices, error) {
		return c.chooseExercise(action, func(tx *book.Tx, member spec.PartyCode) error { return change(tx, member, capitals(in.Agent)) })
	}
}

func (c *call) chooseExercise(action string, change func(*book.Tx, spec.PartyCode) error) (settlement.Choices, error) {
	member := c.named.party.Code
	return decide(c, action, string(member), func(tx *book.Tx) (settlement.Choices, error) {
		err := change(tx, member)
		return settlement.ChoicesOf(tx.State, member), err
	})
}

// ExpiryPrice is a pair's price at a cut, in the market's quotation. The cut is NEW_YORK unless it says TOKYO.
type ExpiryPrice struct {
	Pair  spec.Pair       `json:"pair" required:"true"`
	Date  spec.Date       `json:"date" required:"true"`
	Cut   spec.Cut        `json:"cut,omitempty"`
	Price decimal.Decimal `json:"price" required:"true"`
	// Confirm takes a price that looks like a slip, or is unusual.
	Confirm bool `json:"confirm,omitempty"`
}

func (p ExpiryPrice) reference(by spec.PartyCode) settlement.ReferencePrice {
	cut := spec.Cut(strings.ReplaceAll(capitals(string(p.Cut)), " ", "_"))
	return settlement.ReferencePrice{
		Expiry: settlement.Expiry{Date: p.Date, Cut: cmp.Or(cut, spec.NewYorkCut), Pair: p.Pair},
		Price:  p.Price, By: by, Confirmed: p.Confirm,
	}
}

// ExpiryPrices are one day's reference prices.
type ExpiryPrices struct {
	Prices []ListedPrice `json:"prices"`
}

// ListedPrice is a reference price as it was loaded.
type ListedPrice struct {
	ReferencePrice
	// CorrectedPrice is the price on which its options have since been compensated, by Correction.
	CorrectedPrice *decimal.Decimal `json:"corrected_price,omitempty"`
	Correction     string           `json:"correction,omitempty"`
}

// ExpiryPricesRequest names an expiry date.
type ExpiryPricesRequest struct {
	Date spec.Date `query:"date" help:"the expiry DATE (default today)"`
}

func getExpiryPrices(c *call, in ExpiryPricesRequest) (ExpiryPrices, error) {
	day, date := ExpiryPrices{[]ListedPrice{}}, cmp.Or(in.Date, spec.BusinessDate(c.house.Now()))
	for price, err := range settlement.ReferencePrices.Scan(c.ctx, c.house.Archives(), book.Prefix(date.String())) {
		if err != nil {
			return ExpiryPrices{}, err
		}
		listed := ListedPrice{ReferencePrice: ReferencePrice(*price)}
		if right, err := price.ReadRightPrice(c.ctx, c.house.Archives()); err != nil {
			return ExpiryPrices{}, err
		} else if right != nil {
			listed.CorrectedPrice, listed.Correction = &right.Price, right.Correction
		}
		day.Prices = append(day.Prices, listed)
	}
	return day, nil
}

// postExpiryPrice answers once the options that waited for the price have expired.
func postExpiryPrice(c *call, in With[ExpiryPrice]) (ExpiryPrices, error) {
	price := in.Body.reference(c.party.Code)
	err := c.house.Do(c.ctx, registrar.Command{
		Cause:  c.cause("load expiry price", price.Pair.String()),
		Decide: func(tx *book.Tx) error { return settlement.LoadPrice(tx, price) },
	})
	if err == nil {
		err = c.house.Schedule.CatchUp(c.ctx)
	}
	if err != nil {
		return ExpiryPrices{}, err
	}
	return getExpiryPrices(c, ExpiryPricesRequest{price.Date})
}
