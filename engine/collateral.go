package engine

import "github.com/novate-fx/novate/engine/collateral"

// Cover returns the writer's risk with each account's cover. Use it only inside a command.
func (e *Engine) Cover() collateral.Risk { return collateral.Risk{Book: e.Margin} }

func (e *Engine) scheduleCollateral() {
	e.Schedule.OnStep(collateral.BankTimer, collateral.BankConfirms)
	e.Schedule.OnStep(collateral.DueTimer, collateral.FallDue)
	e.Schedule.OnStep(collateral.WithdrawalTimer, e.Cover().PayWithdrawals)
}
