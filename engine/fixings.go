package engine

func (e *Engine) scheduleFixings() {}
