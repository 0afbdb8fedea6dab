package api

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// GetLineage is the route of a contract's lineage.
var GetLineage = declare(http.MethodGet, "/v1/contracts/{id}/lineage", membersAndOperators.on(namedContract).with(people.View),
	"Show what a contract came from, and what became of it", getLineage, pagesThrough("came_from"))

// LineageRequest names a contract by its ID or UTI, and asks for a page of those that it came from.
type LineageRequest struct {
	ID spec.ContractID `path:"id"`
	Onward
}

// Lineage is one contract's place among those that it replaced and those that replace it.
type Lineage struct {
	Contract ValuedContract `json:"contract"`
	Born     Passage        `json:"born"`
	// Ended is absent while the contract is open.
	Ended *Passage `json:"ended,omitempty"`
	// CameFrom and Became have only the contracts that the caller may see, with no values.
	CameFrom []ValuedContract `json:"came_from"`
	Became   []ValuedContract `json:"became"`
	// Next is the value of after with which to read on in CameFrom.
	Next string `json:"next,omitempty"`
}

// Passage is a contract's birth or its end.
type Passage struct {
	// How is novation, mandatory swap, exercise, compression, transfer, porting, auction or pooling,
	// and for an end also settlement, expiry, cancellation or setting aside.
	How string    `json:"how"`
	At  time.Time `json:"at"`
	// Reference names the act, such as "compression 7". Date is that of a compression's result.
	Reference string    `json:"reference,omitempty"`
	Date      spec.Date `json:"date,omitempty"`
	// Contracts counts those that it came from or became, and Elsewhere those of them that are another member's.
	Contracts int `json:"contracts"`
	Elsewhere int `json:"elsewhere"`
	// Text says it in words, with whatever an earlier release did not record.
	Text string `json:"text"`
}

func getLineage(c *call, in LineageRequest) (Lineage, error) {
	contract := c.named.contract
	trace, err := c.house.Lineage(c.ctx, c.view, contract)
	if err != nil {
		return Lineage{}, err
	}
	birth, end := trace.Birth, trace.End
	out := Lineage{Became: []ValuedContract{}, Born: Passage{
		How: cmp.Or(string(birth.Act), string(contract.Origin), "novation"), At: contract.RegisteredAt, Reference: birth.Reference, Date: birth.Date,
	}}
	if out.Contract, err = getContract(c, ByID[spec.ContractID]{}); err != nil {
		return Lineage{}, err
	}
	predecessors, err := c.predecessors(contract, birth.Date, birth.Ended)
	if err != nil {
		return Lineage{}, err
	}
	in.After = capitals(in.After)
	page, next := pageAfter(in.Onward, predecessors, func(id spec.ContractID) string { return string(id) })
	if out.CameFrom, out.Born.Elsewhere, err = c.relatives(page); err != nil {
		return Lineage{}, err
	}
	out.Next, out.Born.Contracts = next, len(predecessors)
	out.Born.Text = birthInWords(contract, out.Born) + unrecorded(birth.Unrecorded, out.Born)
	if contract.EndedAt.IsZero() {
		return out, nil
	}
	out.Ended = &Passage{
		How: cmp.Or(string(end.Act), plainEnds[contract.Status], strings.ToLower(string(contract.Status))), At: contract.EndedAt,
		Reference: end.Reference, Date: end.Date, Contracts: len(end.Successors),
	}
	out.Became, out.Ended.Elsewhere, err = c.relatives(end.Successors)
	out.Ended.Text = endInWords(contract, *out.Ended, end.GaveUp) + unrecorded(end.Unrecorded, *out.Ended)
	return out, err
}

// predecessors returns all that a contract replaces. One born of a large lot names only the first itself.
func (c *call) predecessors(contract *spec.Contract, compressedOn spec.Date, count int) ([]spec.ContractID, error) {
	if count <= len(contract.Replaces) {
		return contract.Replaces, nil
	}
	results, err := compression.Read(c.ctx, c.house.Archives(), contract.Account.Member, compressedOn)
	for _, result := range results {
		if slices.ContainsFunc(result.Born, func(born *spec.Contract) bool { return born.ID == contract.ID }) {
			return result.Ended, nil
		}
	}
	return contract.Replaces, err
}

// relatives returns those of some contracts that are in scope, and counts the rest.
func (c *call) relatives(ids []spec.ContractID) (seen []ValuedContract, elsewhere int, _ error) {
	contracts, err := c.storedContracts(ids)
	if err != nil {
		return nil, 0, err
	}
	own := []*spec.Contract{}
	for _, id := range ids {
		if contract := contracts[id]; c.scope.has(contract.Account.Member) {
			own = append(own, contract)
		}
	}
	if err := book.WithProvenance(c.ctx, c.house.Archives(), own); err != nil {
		return nil, 0, err
	}
	seen = each(own, withoutValue)
	amended := make([]*Contract, len(seen))
	for i := range seen {
		amended[i] = &seen[i].Contract
	}
	return seen, len(ids) - len(seen), c.amend(amended...)
}
