package engine

func (e *Engine) scheduleTreasury() {}
