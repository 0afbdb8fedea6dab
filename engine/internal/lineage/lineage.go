// Package lineage links each contract that the house replaces to those that replace it.
//
// A new contract names its predecessors itself. The link is the way forward, and says by what act they were replaced.
package lineage

import (
	"context"
	"fmt"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Act is a way in which the house replaces contracts.
type Act string

const (
	exercise    Act = "exercise"
	compression Act = "compression"
	transfer    Act = "transfer"
	porting     Act = "porting"
	auction     Act = "auction"
	pooling     Act = "pooling"
)

// Link says how one contract was replaced. The zero one stands for none.
type Link struct {
	Act Act `json:"act"`
	// Reference names the act as its notices do, such as "compression 7". An exercise has none.
	Reference string `json:"reference,omitempty"`
	// Date is set for a compression: it is the date of its result.
	Date spec.Date `json:"date,omitempty"`
	// Record is the number of the journal record in which the contract ended.
	Record     uint64            `json:"record,omitempty"`
	Successors []spec.ContractID `json:"successors,omitempty"`
	// Ended is how many contracts a compression ended, this one included.
	Ended int `json:"ended,omitempty"`
	// Unrecorded marks what has been worked out for a contract that ended before links were kept.
	// GaveUp says that its successors could not be, so it may have more.
	Unrecorded, GaveUp bool `json:"-"`
}

// links is keyed by the contract that ended. A lot may end over many commands before
// its successors are born, so those are in one more row, under the compression's reference.
var links = book.NewLog[Link]("contract_link")

// Exercised records what an option has become.
func Exercised(tx *book.Tx, option, born spec.ContractID) {
	links.Put(tx, string(option), Link{Act: exercise, Record: tx.Number(), Successors: []spec.ContractID{born}})
}

// Moved records a contract's passage to another account.
func Moved(tx *book.Tx, old spec.ContractID, reference string, successors []spec.ContractID) {
	links.Put(tx, string(old), Link{Act: actOf(reference), Reference: reference, Record: tx.Number(), Successors: successors})
}

// actOf goes by the words, which are all that a staged move keeps of its cause.
func actOf(reference string) Act {
	switch {
	case strings.HasPrefix(reference, "auction "):
		return auction
	case strings.HasPrefix(reference, "the port of "):
		return porting
	case strings.HasPrefix(reference, "the pooling of "):
		return pooling
	default:
		return transfer
	}
}

func lotReference(number uint64) string { return fmt.Sprint("compression ", number) }

// Compressed records that a contract has ended in a lot.
func Compressed(tx *book.Tx, old spec.ContractID, number uint64) {
	links.Put(tx, string(old), Link{Act: compression, Reference: lotReference(number), Record: tx.Number()})
}

// Netted records what a whole lot has become.
func Netted(tx *book.Tx, number uint64, date spec.Date, ended int, born []*spec.Contract) {
	lot := Link{Act: compression, Date: date, Ended: ended}
	for _, contract := range born {
		lot.Successors = append(lot.Successors, contract.ID)
	}
	links.Put(tx, lotReference(number), lot)
}

// Records returns the journal record in which each contract was replaced, or zero if it has no link.
func Records(ctx context.Context, from store.Reader, contracts []string) ([]uint64, error) {
	found, err := links.ReadAll(ctx, from, contracts)
	records := make([]uint64, len(found))
	for i, link := range found {
		records[i] = link.Record
	}
	return records, err
}

func read(ctx context.Context, from store.Reader, id spec.ContractID) (Link, error) {
	link, _, err := links.Read(ctx, from, string(id))
	if err != nil || link.Act != compression {
		return link, err
	}
	lot, found, err := links.Read(ctx, from, link.Reference)
	if err == nil && !found {
		err = fmt.Errorf("what %s came to is missing from the store", link.Reference)
	}
	link.Date, link.Ended, link.Successors = lot.Date, lot.Ended, lot.Successors
	return link, err
}
