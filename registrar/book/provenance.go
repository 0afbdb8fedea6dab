package book

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// WithProvenance replaces, in the slice, each contract that the first release
// stored by a copy that has its source and trade ID. Only its trade has those.
func WithProvenance(ctx context.Context, from store.Reader, contracts []*spec.Contract) error {
	const tradesAtOnce = 1000
	for some := range slices.Chunk(contracts, tradesAtOnce) {
		var places []int
		var ids []string
		for at, contract := range some {
			if contract.Source == "" && contract.Trade != "" {
				places, ids = append(places, at), append(ids, string(contract.Trade))
			}
		}
		trades, err := Trades.ReadAll(ctx, from, ids)
		if err != nil {
			return err
		}
		for i, trade := range trades {
			if trade != nil {
				whole := *some[places[i]]
				whole.Source, whole.TradeID = trade.Source, trade.TradeID
				some[places[i]] = &whole
			}
		}
	}
	return nil
}
