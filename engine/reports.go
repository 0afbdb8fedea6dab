package engine

func (e *Engine) scheduleReports() {}
