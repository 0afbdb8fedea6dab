package engine

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

func (e *Engine) scheduleExercise() {
	e.Desk.Cashier = lapsingCashier{e.Desk.Cashier}
	settlement.Expirer{House: e.Registrar, Scheduler: e.Schedule, AwaitInstructions: e.awaitInstructions, FreeCash: e.freeCash}.Schedule()
}

func (e *Engine) freeCash(s *book.State, account spec.AccountID) decimal.Decimal {
	standing := e.Cover().StandingOnWriter(s, account)
	return decimal.Max(standing.Cash.Sub(standing.UnpaidLoss), decimal.Zero)
}

// lapsingCashier drops the instruction on an option that is cancelled or set aside.
type lapsingCashier struct{ novation.Cashier }

func (c lapsingCashier) Refund(tx *book.Tx, contract *spec.Contract) {
	c.Cashier.Refund(tx, contract)
	settlement.Lapse(tx, contract)
}

func (c lapsingCashier) Terminate(tx *book.Tx, contract *spec.Contract) *spec.Reason {
	reason := c.Cashier.Terminate(tx, contract)
	if reason == nil {
		settlement.Lapse(tx, contract)
	}
	return reason
}
