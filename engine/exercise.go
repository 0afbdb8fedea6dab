package engine

func (e *Engine) scheduleExercise() {}
