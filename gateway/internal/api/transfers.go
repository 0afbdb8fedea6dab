package api

import (
	"net/http"
	"strings"

	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/spec"
)

func transfersRoutes() []Route {
	return []Route{
		route(http.MethodGet, "/v1/transfers", membersAndOperators, "List the caller's transfers, newest first", getTransfers),
		route(http.MethodPost, "/v1/transfers", membersAndOperators, "Ask for a transfer", postTransfer),
		route(http.MethodPost, "/v1/transfers/preview", membersAndOperators, "Show what a transfer would do to the caller's side", postTransferPreview),
		route(http.MethodGet, "/v1/transfers/{id}", membersAndOperators, "Show one transfer", getTransfer),
		route(http.MethodGet, "/v1/transfers/{id}/preview", membersAndOperators, "Show what a waiting transfer would do to the caller's side", getTransferPreview),
		route(http.MethodPost, "/v1/transfers/{id}/answer", membersAndOperators, "Consent or object to a transfer, or approve it", postTransferAnswer),
	}
}

// Transfers is a page of them.
type Transfers struct {
	Transfers []transfer.Transfer `json:"transfers"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next transfer.ID `json:"next,omitempty"`
}

type transfersQuery struct {
	Before transfer.ID `query:"before"`
	Limit  int         `query:"limit" default:"100" min:"1" max:"1000"`
}

func getTransfers(c *call, in transfersQuery) (Transfers, error) {
	list, err := transfer.List(c.ctx, c.house.Archives(), c.party, capitals(in.Before), in.Limit+1)
	if len(list) > in.Limit {
		return Transfers{list[:in.Limit], list[in.Limit-1].ID}, err
	}
	return Transfers{Transfers: list}, err
}

type newTransfer struct{ Body transfer.Request }

// request puts every name in capitals.
func (in newTransfer) request() transfer.Request {
	r := in.Body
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

func postTransfer(c *call, in newTransfer) (transfer.Transfer, error) {
	return c.house.AskTransfer(c.ctx, c.party, in.request())
}

func postTransferPreview(c *call, in newTransfer) (transfer.Preview, error) {
	return transfer.PreviewRequest(c.house.View(), c.house.Now(), c.party, in.request())
}

type oneTransfer struct {
	ID transfer.ID `path:"id"`
}

func getTransfer(c *call, in oneTransfer) (transfer.Transfer, error) {
	return transfer.Read(c.ctx, c.house.Archives(), c.party, capitals(in.ID))
}

func getTransferPreview(c *call, in oneTransfer) (transfer.Preview, error) {
	return transfer.PreviewWaiting(c.house.View(), c.house.Now(), c.party, capitals(in.ID))
}

// TransferAnswer is a yes or a no, for every part that the caller has in the transfer.
type TransferAnswer struct {
	Grant bool `json:"grant" required:"true"`
}

type transferAnswerRequest struct {
	ID   transfer.ID `path:"id"`
	Body TransferAnswer
}

func postTransferAnswer(c *call, in transferAnswerRequest) (transfer.Transfer, error) {
	return c.house.AnswerTransfer(c.ctx, c.party, capitals(in.ID), in.Body.Grant)
}
