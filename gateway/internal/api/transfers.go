package api

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of transfers.
var (
	GetTransfers = declare(http.MethodGet, "/v1/transfers", membersAndOperators.on(narrowed).with(people.View),
		"List the caller's transfers, newest first", getTransfers)
	PostTransfer = declare(http.MethodPost, "/v1/transfers", membersAndOperators.on(byRule("The member of `from`")).with(people.Trade),
		"Ask for a transfer", postTransfer, needsApproval, memberMayAsk)
	PostTransferPreview = declare(http.MethodPost, "/v1/transfers/preview", membersAndOperators.on(byRule("The member of `from`")).with(people.View),
		"Show what a transfer would do to the caller's side", postTransferPreview, pagesThrough("contracts"), onlyReads)
	GetTransfer = declare(http.MethodGet, "/v1/transfers/{id}", membersAndOperators.on(namedTransfer).with(people.View),
		"Show one transfer", getTransfer)
	GetTransferPreview = declare(http.MethodGet, "/v1/transfers/{id}/preview", membersAndOperators.on(byRule("The transfer's two members")).with(people.View),
		"Show what a waiting transfer would do to the caller's side", getTransferPreview, pagesThrough("contracts"))
	GetTransferMoved = declare(http.MethodGet, "/v1/transfers/{id}/moved", membersAndOperators.on(namedTransfer).with(people.View),
		"List the contracts that a transfer ended, each with the one that it opened", getTransferMoved)
	PostTransferAnswer = declare(http.MethodPost, "/v1/transfers/{id}/answer", membersAndOperators.on(namedTransfer).with(people.Trade),
		"Consent or object to a transfer, or approve it", postTransferAnswer, needsApproval, memberMayAsk)
)

// Transfers is a page of them.
type Transfers struct {
	Transfers []Transfer `json:"transfers"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next transfer.ID `json:"next,omitempty"`
	stream
}

// TransfersRequest selects a page of transfers.
type TransfersRequest struct {
	Before transfer.ID `query:"before" help:"only those older than this ID"`
	Limit  int         `query:"limit" default:"100" min:"1" max:"1000" help:"the largest NUMBER to show"`
}

// getTransfers holds only a few at a time, since one may list a whole account's contracts.
func getTransfers(c *call, in TransfersRequest) (*Transfers, error) {
	const atOnce = 8
	page := &Transfers{Transfers: []Transfer{}}
	page.stream = stream{"transfers", func(yield func([]byte, error) bool) {
		for before, left := capitals(in.Before), in.Limit; ; {
			wanted := min(left+1, atOnce)
			some, err := transfer.List(c.ctx, c.house.Archives(), c.party, before, wanted)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, one := range some {
				if left == 0 {
					page.Next = before
					return
				}
				if before, left = one.ID, left-1; !yield(json.Marshal(Transfer(one))) {
					return
				}
			}
			if len(some) < wanted {
				return
			}
		}
	}}
	return page, nil
}

// inCapitals puts every name of a request in capitals.
func inCapitals(r transfer.Request) transfer.Request {
	for _, id := range [...]*spec.AccountID{&r.From, &r.To} {
		id.Member, id.Name = capitals(id.Member), capitals(id.Name)
	}
	r.Reference, r.FromSubAccount, r.ToSubAccount = strings.TrimSpace(r.Reference), capitals(r.FromSubAccount), capitals(r.ToSubAccount)
	r.DefaultedClient, r.IndirectClient = capitals(r.DefaultedClient), capitals(r.IndirectClient)
	for i, part := range r.Contracts {
		r.Contracts[i].Contract = capitals(part.Contract)
	}
	for i, asset := range r.Collateral {
		r.Collateral[i].Asset = capitals(asset.Asset)
	}
	return r
}

func postTransfer(c *call, in With[transfer.Request]) (Transfer, error) {
	c.dropView()
	stored, err := c.house.AskTransfer(c.ctx, c.party, inCapitals(in.Body))
	return Transfer(stored), err
}

// TransferPreview is what a transfer would do if it were made now.
type TransferPreview struct {
	// Contracts are those that the receiving account would get.
	Contracts  []MovingContract   `json:"contracts"`
	Collateral []collateral.Asset `json:"collateral"`
	// Sides are those that the caller may see.
	Sides []transfer.Side `json:"sides"`
	// Count is how many contracts would move, of which the limit may have left some out.
	Count int `json:"count"`
	// Staying is how many more fit the request, but are too near their end or came after it. The receiver is not told.
	Staying int `json:"staying,omitempty"`
	Page
}

// MovingContract is a contract as it would arrive. It replaces the carrier's.
type MovingContract struct {
	spec.Contract
	// FromSubAccount is the one that it would leave. The receiver is not told.
	FromSubAccount string `json:"from_sub_account,omitempty"`
}

func (c *call) movingContract(moved *spec.Contract) MovingContract {
	shown := MovingContract{Contract: *moved}
	if old, open := book.Contracts.Get(c.view, string(moved.Replaces[0])); open && c.scope.has(old.Account.Member) {
		shown.FromSubAccount = old.SubAccount
	}
	return shown
}

// NewPreviewRequest is a transfer that has not been asked for, and a page of its contracts.
type NewPreviewRequest struct {
	Paging
	Body transfer.Request
}

func postTransferPreview(c *call, in NewPreviewRequest) (TransferPreview, error) {
	return c.preview(in.Paging, func() (transfer.Preview, error) {
		return transfer.PreviewRequest(c.view, c.house.Now(), c.party, inCapitals(in.Body))
	})
}

func (c *call) preview(asked Paging, try func() (transfer.Preview, error)) (TransferPreview, error) {
	var tried transfer.Preview
	refused, err := inMarginTurn(c, func() (refused error) {
		tried, refused = try()
		return refused
	})
	contracts, page := pageOrAll(asked, "contracts", numbered(asked.After, len(tried.Contracts), func(i int) MovingContract { return c.movingContract(tried.Contracts[i]) }))
	return TransferPreview{contracts, tried.Collateral, tried.Sides, len(tried.Contracts), tried.Staying, page}, cmp.Or(err, refused)
}

func getTransfer(c *call, _ ByID[transfer.ID]) (Transfer, error) {
	return Transfer(*c.named.transfer), nil
}

func getTransferPreview(c *call, in PagingByID[transfer.ID]) (TransferPreview, error) {
	return c.preview(in.Paging, func() (transfer.Preview, error) {
		return transfer.PreviewWaiting(c.view, c.house.Now(), c.party, capitals(in.ID))
	})
}

// Moved is a page of what a transfer moved. It is empty unless the transfer is done.
type Moved struct {
	Contracts []MovedContract `json:"contracts"`
	Page
}

// MovedContract is a contract of the carrier's, and the receiver's that took its place.
type MovedContract struct {
	Ended  spec.ContractID `json:"ended"`
	Opened spec.ContractID `json:"opened"`
}

func getTransferMoved(c *call, in PagingByID[transfer.ID]) (moved Moved, _ error) {
	t := c.named.transfer
	moved.Contracts, moved.Page = pageOrAll(in.Paging, "contracts", numbered(in.After, len(t.Ended), func(i int) MovedContract { return MovedContract{t.Ended[i], t.Opened[i]} }))
	return moved, nil
}

// TransferAnswer is a yes or a no, for every part that the caller has in the transfer.
type TransferAnswer struct {
	Grant bool `json:"grant" required:"true"`
}

func postTransferAnswer(c *call, in ByIDWith[transfer.ID, TransferAnswer]) (Transfer, error) {
	c.dropView()
	stored, err := c.house.AnswerTransfer(c.ctx, c.party, capitals(in.ID), in.Body.Grant)
	return Transfer(stored), err
}
