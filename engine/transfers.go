package engine

func (e *Engine) scheduleTransfers() {}
