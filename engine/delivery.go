package engine

import "github.com/novate-fx/novate/engine/settlement/delivery"

func (e *Engine) scheduleDelivery() { delivery.Schedule(e.Registrar, e.Schedule) }
