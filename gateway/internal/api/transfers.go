package api

func transfersRoutes() []Route { return nil }
