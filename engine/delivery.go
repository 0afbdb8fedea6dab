package engine

func (e *Engine) scheduleDelivery() {}
