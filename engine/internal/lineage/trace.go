package lineage

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Trace has the link that made a contract, and the one that replaced it.
type Trace struct{ Birth, End Link }

// Of traces a contract of a view.
func Of(ctx context.Context, view *book.State, from store.Reader, contract *spec.Contract) (trace Trace, err error) {
	if len(contract.Replaces) > 0 {
		if trace.Birth, err = read(ctx, from, contract.Replaces[0]); err != nil {
			return Trace{}, err
		}
		if trace.Birth.Act == "" {
			trace.Birth = Link{Act: Act(contract.Origin), Unrecorded: true}
		}
	}
	act, isReplaced := map[spec.Status]Act{spec.Exercised: exercise, spec.Compressed: compression, spec.Transferred: transfer}[contract.Status]
	if !isReplaced {
		return trace, nil
	}
	if trace.End, err = read(ctx, from, contract.ID); err != nil || trace.End.Act != "" {
		return trace, err
	}
	trace.End = Link{Act: act, Unrecorded: true}
	trace.End.Successors, trace.End.GaveUp, err = search(ctx, view, from, contract)
	return trace, err
}

// search finds the successors of a contract that has no link. The first release opened them in the command that ended it.
func search(ctx context.Context, view *book.State, from store.Reader, ended *spec.Contract) (successors []spec.ContractID, gaveUp bool, _ error) {
	// A sandbox's clock stands still, so any number of contracts may share an instant.
	const mostExamined = 20_000
	older, err := lastBornBefore(ctx, view, from, ended)
	if err != nil {
		return nil, false, err
	}
	examined := 0
	for contract, err := range view.ContractsAfter(ctx, from, older) {
		switch examined++; {
		case err != nil:
			return nil, false, err
		case slices.Contains(contract.Replaces, ended.ID):
			successors = append(successors, contract.ID)
		case len(successors) > 0 || contract.RegisteredAt.After(ended.EndedAt):
			return successors, false, nil
		case examined >= mostExamined:
			return nil, true, nil
		}
	}
	return successors, false, nil
}

// lastBornBefore returns the highest number of a contract that was born before another ended. Business time never goes back.
func lastBornBefore(ctx context.Context, view *book.State, from store.Reader, ended *spec.Contract) (uint64, error) {
	low, high := uint64(0), view.HighestID()+1
	for high-low > 1 {
		probe, isOlder := low+(high-low)/2, false
		for contract, err := range view.ContractsAfter(ctx, from, probe-1) {
			if err != nil {
				return 0, err
			}
			isOlder = contract.ID <= ended.ID || contract.RegisteredAt.Before(ended.EndedAt)
			break
		}
		if isOlder {
			low = probe
		} else {
			high = probe
		}
	}
	return low, nil
}
