package engine

func (e *Engine) scheduleCollateral() {}
