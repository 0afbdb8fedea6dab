package engine

func (e *Engine) scheduleCompression() {}
