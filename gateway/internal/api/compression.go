package api

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/margin/reduction"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of compression and margin reduction.
var (
	GetCompression = declare(http.MethodGet, "/v1/compression", membersAndOperators.on(memberFilter).with(people.View),
		"Show the orders for compression, and a day's results", getCompression, pagesThrough("results"), versioned(compressionRecord))
	PostCompression = declare(http.MethodPost, "/v1/compression", members.on(caller).with(people.Trade),
		"Ask for an account to be compressed, today or every day", postCompression, versioned(compressionRecord))
	GetMarginReduction = declare(http.MethodGet, "/v1/margin-reduction", membersAndOperators.on(narrowed).with(people.View),
		"Show the trades that the last cycle proposed", getMarginReduction, usuallyExports("participants.proposals"), versioned(reductionRecord))
	PostMarginReduction = declare(http.MethodPost, "/v1/margin-reduction", members.on(caller).with(people.Trade),
		"Opt in to the margin reduction service, or out", postMarginReduction, versioned(reductionRecord))
	PostMarginReductionCycle = declare(http.MethodPost, "/v1/margin-reduction/cycles", operators.with(people.Risk),
		"Search for trades that lower members' margin", postMarginReductionCycle)
)

// Compression is today's cut-off and orders, and the results of Date.
type Compression struct {
	CutOff  time.Time           `json:"cut_off"`
	Orders  []compression.Order `json:"orders"`
	Date    spec.Date           `json:"date"`
	Results []CompressionResult `json:"results"`
	Page
}

// CompressionRequest selects a day's results.
type CompressionRequest struct {
	Member spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Date   spec.Date      `query:"date" help:"the results of this DATE (default the last end of day)"`
	Number uint64         `query:"number" help:"only the result with this NUMBER"`
	Onward
}

func getCompression(c *call, in CompressionRequest) (Compression, error) {
	today := spec.BusinessDate(c.house.Now())
	out := Compression{CutOff: compression.CutOff(c.view, today).UTC(), Orders: []compression.Order{}, Date: cmp.Or(in.Date, today.AddHouseDays(-1))}
	out.stream = streamOf("orders", func(yield func(string, compression.Order) bool) {
		for key, account := range rowsIn(c, book.Accounts, "") {
			if order := compression.OrderOf(c.view, account.ID, today); order != (compression.Order{Account: account.ID}) && !yield(key, order) {
				return
			}
		}
	})
	picked := pageFrom[CompressionResult](in.Onward)
	first, _, _ := strings.Cut(in.After, "/")
	for member := range c.scope.members(c.view) {
		if string(member.Code) < first || picked.hasMore() {
			continue
		}
		results, err := compression.Read(c.ctx, c.house.Archives(), member.Code, out.Date)
		if err != nil {
			return Compression{}, err
		}
		for _, result := range results {
			if cmp.Or(in.Number, result.Number) == result.Number {
				picked.offer(string(member.Code)+"/"+book.Serial(result.Number), CompressionResult(result))
			}
		}
	}
	out.Results, out.Next = picked.page()
	return out, nil
}

// CompressionOrder names one of the caller's accounts, such as H. Without Standing it is a request for today.
type CompressionOrder struct {
	Account  string `json:"account" required:"true"`
	Standing *bool  `json:"standing,omitempty"`
}

func postCompression(c *call, in With[CompressionOrder]) (compression.Order, error) {
	id := spec.AccountID{Member: c.party.Code, Name: strings.ToUpper(in.Body.Account)}
	return decide(c, "order compression", id.String(), func(tx *book.Tx) (compression.Order, error) {
		if in.Body.Standing == nil {
			return compression.Request(tx, id)
		}
		return compression.SetStanding(tx, id, *in.Body.Standing)
	})
}

// MarginReduction lists the participants that the caller may see: for a member, itself if it has opted in.
type MarginReduction struct {
	Participants []Participant `json:"participants"`
}

func getMarginReduction(c *call, _ None) (MarginReduction, error) {
	out := MarginReduction{[]Participant{}}
	for _, p := range reduction.Participants.All(c.view) {
		if c.scope.has(p.Member) {
			out.Participants = append(out.Participants, Participant(p))
		}
	}
	return out, nil
}

// MarginReductionChoice says whether the caller takes part.
type MarginReductionChoice struct {
	OptIn bool `json:"opt_in" required:"true"`
}

func postMarginReduction(c *call, in With[MarginReductionChoice]) (MarginReductionChoice, error) {
	return in.Body, c.house.Do(c.ctx, registrar.Command{Cause: c.cause("choose margin reduction", ""), Decide: func(tx *book.Tx) error {
		reduction.Choose(tx, c.party.Code, in.Body.OptIn)
		return nil
	}})
}

func postMarginReductionCycle(c *call, _ None) (reduction.Cycle, error) {
	return reduction.Run(c.ctx, c.house.Registrar, c.party.Code)
}
